//! Going on from a snapshot that was taken with Amstrad's ROMs.
//!
//! Its jump blocks lead to places in those ROMs, so ours take their place, as far as the program
//! has left them alone. A program that has overwritten the firmware's RAM needs none of this.

use super::entries::{Entry, Restart};
use super::jumpblock::{
    HIGH_BLOCK, INDIRECTIONS, INTERRUPT_ROUTINE, JP, KERNEL_CODE, LOW_BLOCK, MAIN_BLOCK, RST_1,
    RST_5, instruction,
};
use super::screen::WriteMode;
use super::{Address, Firmware};
use crate::machine::cpc::TRAP;

/// The lower ROM ends here.
const CENTRAL_RAM: Address = 0x4000;

impl Firmware<'_> {
    /// Whether the entry leads into Amstrad's lower ROM, or into the code that it copies to RAM.
    fn leads_to_amstrads_code(&self, entry: Entry) -> bool {
        let address = entry.address();
        let opcode = self.byte(address);
        let target = self.word(address.wrapping_add(1));
        if MAIN_BLOCK.contains(&address) {
            opcode == RST_1 || opcode == RST_5
        } else if INDIRECTIONS.contains(&address) {
            opcode == JP && target < CENTRAL_RAM
        } else if LOW_BLOCK.contains(&address) {
            opcode == JP && KERNEL_CODE.contains(&target)
        } else {
            HIGH_BLOCK.contains(&address)
        }
    }

    /// Takes over a machine that a snapshot has been restored to. Only the RAM of a 664 or 6128 can
    /// be taken over, since the 464 keeps its variables elsewhere.
    pub fn adopt_snapshot(&mut self) {
        let uses_kernel =
            self.array(Restart::InterruptEntry as Address) == instruction(JP, INTERRUPT_ROUTINE);
        let is_ours = self.array(INTERRUPT_ROUTINE) == TRAP;
        if !uses_kernel || is_ours || self.byte(HIGH_BLOCK.start) != JP {
            return;
        }
        for entry in Entry::all() {
            if self.leads_to_amstrads_code(entry) {
                self.restore_entry(entry);
            }
        }
        self.restore_kernel_traps();
        // These variables hold addresses in the ROM, or are laid out in another way.
        self.reset_controls();
        self.make_streams_opaque();
        self.set_write_mode(WriteMode::Force as u8);
        self.start_flashing();
        self.flush_keys();
        self.reset_sound();
    }
}
