//! The instruction list: names, codes, and the fields of the address part (Große Befehlsliste, pp. 4-23).

use std::sync::LazyLock;

/// Letters of a specification and their bits. Longer names come before their prefixes.
pub(crate) type Letters = &'static [(&'static str, u32)];

/// One operand. Of two, the first goes in the left byte; a specification has its own bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    /// An address or number of 16 bits.
    Wide,
    Index,
    Byte,
    /// ±127.
    Parameter,
    /// ±127, from the instruction's own address.
    Distance,
    /// A second operation code.
    Code,
    Spec(Letters),
    /// A bit number and a register, as in `44A`.
    RegisterBit,
    IndexOrSpec(Letters),
}

/// What an instruction does with the second modifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mod2 {
    Added,
    Special,
    Ignored,
}

/// A pending alarm strikes when the arithmetic unit is next used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Arithmetic,
    Control,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub op: Op,
    pub name: &'static str,
    pub code: u8,
    /// Bits of the address part that tell this from another instruction of the same code.
    pub variant: u32,
    pub fields: &'static [Field],
    pub(super) mod2: Mod2,
    pub(super) unit: Unit,
}

const REGISTERS: Letters = &[("A", 0x80), ("Q", 0x40), ("D", 0x20), ("H", 0x10)];
const INVERT: Letters = &[("A", 0x80), ("Q", 0x40), ("D", 0x20), ("H", 0x10), ("B", 8)];
const TAGGED: Letters = &[
    ("3", 0xC0),
    ("2", 0x80),
    ("1", 0x40),
    ("0", 0),
    ("A", 0x20),
    ("Q", 0x10),
    ("D", 8),
    ("H", 4),
    ("M", 2),
];
const CLEAR: Letters = &[
    ("F", 0x80),
    ("2", 0x40),
    ("E", 0x20),
    ("3", 0x10),
    ("H", 8),
    ("T", 4),
    ("V", 2),
    ("M", 1),
];
#[rustfmt::skip]
const FLAGS: Letters =
    &[("1", 0x80), ("2", 0x40), ("3", 0x20), ("4", 0x10), ("5", 8), ("6", 4), ("7", 2), ("8", 1), ("0", 0)];
#[rustfmt::skip]
const LEFT_FLAGS: Letters = &[
    ("1", 0x8000), ("2", 0x4000), ("3", 0x2000), ("4", 0x1000), ("5", 0x800), ("6", 0x400), ("7", 0x200), ("8", 0x100),
    ("0", 0),
];
const NORMALISE: Letters = &[
    ("FG", 0xC0),
    ("F4", 0x60),
    ("G", 0x80),
    ("F", 0x40),
    ("L", 0x20),
    ("N", 0),
];
const TRANSFER: Letters = &[
    ("A", 0x8000),
    ("Q", 0x4000),
    ("D", 0x2000),
    ("H", 0x1000),
    ("N", 0x800),
];
const INDEX_SUM: Letters = &[
    ("A", 0x8000),
    ("Q", 0x4000),
    ("D", 0x2000),
    ("H", 0x1000),
    ("B", 0x800),
    ("N", 0x400),
    ("C", 0x100),
];
#[rustfmt::skip]
const SHIFT: Letters = &[
    ("A", 0x8000), ("Q", 0x4000), ("Z", 0x800), ("L", 0x2000), ("K", 0x1000), ("R", 0x400), ("U", 0x200), ("B", 0x100),
    ("0", 0),
];
const DIRECTION: Letters = &[("L", 0x8000), ("R", 0)];
const TRANSLATE: Letters = &[
    ("6", 0x8000),
    ("8", 0x4000),
    ("C", 0x2000),
    ("G", 0x1000),
    ("E", 0),
];
#[rustfmt::skip]
const OCTADS: Letters = &[
    ("B", 0x8000), ("C", 0), ("I", 0x4000), ("V", 0x2000), ("R", 0x1000), ("12", 0xC00), ("11", 0xB00), ("10", 0xA00),
    ("9", 0x900), ("8", 0x800), ("7", 0x700), ("6", 0x600), ("5", 0x500), ("4", 0x400), ("3", 0x300), ("2", 0x200),
    ("1", 0x100),
];
const OCTAD_POINTER: Letters = &[("D", 0x20), ("H", 0x10), ("B", 8)];
/// Bit 0001 picks the right half. It is set unless `L` is written, so letters toggle their bits.
#[rustfmt::skip]
const SOURCE: Letters =
    &[("F", 0x89), ("U", 0x49), ("B", 0x29), ("Y", 0x19), ("A", 0x81), ("Q", 0x41), ("D", 0x21), ("H", 0x11), ("L", 1)];

macro_rules! instructions {
    ($($fields:tt $mod2:ident $unit:ident: $($name:ident $code:literal $(| $variant:literal)?),+;)+) => {
        #[allow(clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Op { $($($name,)+)+ }

        /// In the order of [`Op`].
        pub(crate) static DEFINITIONS: &[Definition] = {
            use Field::*;
            &[$($(Definition {
                op: Op::$name,
                name: stringify!($name),
                code: $code,
                variant: 0 $(| $variant)?,
                fields: &$fields,
                mod2: Mod2::$mod2,
                unit: Unit::$unit,
            },)+)+]
        };
    };
}

instructions! {
    [Wide] Added Arithmetic: B 0x70, BU 0xD3, BR 0x76, BN 0x75, BNR 0x77, BB 0x74, BQ 0x72, BD 0x71, BH 0x73,
        BQB 0xDA, BZ 0xD9, BZN 0xD1, BT 0xF6, BZ2 0xD8, B2 0x6E, B2V 0x6F, B2VN 0x67, B3 0x6C, B3V 0x6D, BL 0xB0,
        BC 0xA3, C 0x80, CU 0xD0, CR 0x81, CN 0x84, CB 0x85, CMT 0x82, CMR 0x83, CMC 0xA2, CQ 0x87, CD 0x86, CH 0x8F,
        CZ 0xDB, CT 0xF7, C2 0xA0, C3 0xA1, A 0x42, AB 0x40, AC 0x43, SB 0x46, SBB 0x41, SBC 0x47, SBI 0x44, SBD 0x45,
        AQ 0x7E, SBQ 0x7F, ML 0x54, MLN 0x58, MLA 0x56, MAN 0x5A, MLR 0x55, MNR 0x59, MAR 0x57, MANR 0x5B, DV 0x60,
        DVI 0x62, DVD 0x61, AA 0x98, SBA 0x99, A2 0x7C, SB2 0x7D, M2 0x7A, M2N 0x78, M2R 0x7B, M2NR 0x79, AT 0xF4,
        SBT 0xF5, GA 0x4B, GAB 0x52, GAC 0x4A, GSB 0x4F, GSBB 0x53, GSBC 0x4E, GSBI 0x48, GSBD 0x4C, GML 0x5E,
        GMLN 0x5C, GMLA 0x5F, GMAN 0x5D, GDV 0x64, GDVI 0x66, REZ 0x65, AU 0x49, SBU 0x4D, VEL 0x68, AUT 0x69,
        ET 0x6A, ZUS 0x6B, VLA 0x88, ATA 0x89, ETA 0x8A, BA 0x8E, BAR 0xDC, BAN 0xDF, BANR 0xDD, ZT0 0xC8, ZT1 0xC9,
        ZT2 0xCA, ZT3 0xCB, LC 0x33, LMT 0x32, LMC 0x31, ZMC 0x30, SI0 0xA4, SN0 0xA7, SGG0 0xA6, SG0 0xD4, SKG0 0xA5,
        SK0 0xD5, SR 0xB8, SRN 0xBA, SI 0xAC, SN 0xAD, SGG 0xAF, SG 0xAB, SKG 0xAE, SK 0xAA, SM 0x34, SMN 0x35,
        PDP 0xB9, VAQ 0x63;
    [Wide] Added Control: BCI 0xB6, TCB 0x39, S 0x36, SFB 0x3A, SU 0x38, SAA 0xA9, SAT 0xA8;
    [Wide] Ignored Arithmetic: QCR 0xFF, QBR 0xFE, TOK 0xFD, DA 0xF0, DSB 0xF1, DML 0xF2, MLD 0xF3, TLI 0xEC,
        TLD 0xEB, TDM 0xEA, TMAX 0xEF, TMIN 0xEE, TLOG 0xED;
    [Wide] Ignored Control: TBC 0x07, BCL 0x06, HBC 0x3C, VBC 0x15, HBA 0x11, VBA 0x13, XBA 0x01, XBAN 0x19, ZI 0xB7,
        NULL 0x00, WB 0xF8, SXI 0x24, SXN 0x27, SXGG 0x25, SXG 0xCE, SXKG 0x26, SXK 0xCF, SXR 0xB2, SXRN 0xB3;
    [Wide] Special Control: SE 0xBC, SFBE 0xFA, SUE 0xBD, MCF 0x16, MCFU 0x3D, MC 0x14, MCE 0x17, MA 0x03, MNA 0x02,
        T 0xCC;
    [Byte] Added Arithmetic: BLEI 0xBE, KDFR 0x94, KFLD 0x95;
    [Byte, Byte] Added Arithmetic: SSR 0xBB;
    [Byte, Byte] Ignored Arithmetic: BSS 0xFB;
    [Code, Index] Ignored Control: EMB 0x28;
    [Code, Index] Special Control: E 0x29, EZ 0x2B, ENZ 0x2A;
    [Code, Parameter] Ignored Control: MAB 0x20, MABI 0x3F, MU 0x05;
    [Code, Parameter] Special Control: EMU 0x04;
    [Code, Spec(SOURCE)] Added Arithmetic: R 0x96;
    [Code, Spec(SOURCE)] Special Arithmetic: RLR 0xE0;
    [Distance, Index] Ignored Control: SZX 0x0A;
    [Distance, Parameter] Added Arithmetic: SEGG 0x93;
    [Distance, RegisterBit] Ignored Arithmetic: SBIT 0xF9;
    [Distance, Spec(FLAGS)] Ignored Control: SL 0x1E, SLL 0x1F, SLN 0x1C, SNL 0x1D;
    [Distance, Spec(TAGGED)] Added Arithmetic: ST 0x90, STN 0x91;
    [Index] Added Control: ZU 0x3E;
    [Index] Ignored Control: XB 0x08 | 0x4000, XC 0x18, XCN 0x18 | 0x8000;
    [Index] Special Control: MF 0x0B, MFU 0x08 | 0x2000, M 0x08 | 0x8000;
    [Index, Index] Ignored Control: TTX 0x0D, TXX 0x0C, WTV 0x22, WTR 0x23, HXX 0x2E, VXX 0x2F, MHX 0x0E;
    [Index, Index] Special Arithmetic: BNZ 0xE6, CNZ 0xE7;
    [Index, Index] Special Control: MD 0x09;
    [Parameter, Index] Ignored Control: HBPX 0x0F, HXP 0x2C, ZX 0x1A, MH 0x2D;
    [Spec(CLEAR)] Added Arithmetic: LA 0x8B;
    [Spec(DIRECTION), Byte] Ignored Control: SHB 0x21;
    [Spec(FLAGS)] Ignored Control: NL 0x12;
    [Spec(INDEX_SUM), Index] Ignored Arithmetic: RX 0x8D, MRX 0x8D | 0x0200;
    [Spec(INVERT)] Ignored Arithmetic: IR 0xE1;
    [Spec(LEFT_FLAGS), Spec(FLAGS)] Ignored Control: LZL 0x10;
    [Spec(NORMALISE)] Added Arithmetic: NRM 0x9F;
    [Spec(OCTADS), IndexOrSpec(OCTAD_POINTER)] Ignored Arithmetic: ZK 0xFC;
    [Spec(REGISTERS)] Added Arithmetic: RT 0x97;
    [Spec(SHIFT), Byte] Added Arithmetic: SH 0x9B;
    [Spec(TAGGED)] Added Arithmetic: LR 0x9A, ZTR 0x92;
    [Spec(TRANSFER), Index] Ignored Arithmetic: TXR 0x8C, TRX 0x9C;
    [Spec(TRANSLATE), Index] Special Arithmetic: US 0xE3;
}

/// Instructions of the system mode. The list gives no effect for them.
pub(crate) const PRIVILEGED: [(&str, u8); 8] = [
    ("SW", 0x1B),
    ("VSS", 0x37),
    ("HALT", 0x9D),
    ("VPU", 0xB1),
    ("Y", 0xB4),
    ("LEI", 0xB5),
    ("VMO", 0xBF),
    ("ZDP", 0xD2),
];

/// The fields of `SW`, which tests the console switches as `SL` tests the flags.
pub(crate) const SWITCH_FIELDS: &[Field] = &[Field::Distance, Field::Spec(FLAGS)];

impl Op {
    pub fn definition(self) -> &'static Definition {
        &DEFINITIONS[self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<std::collections::HashMap<&str, Op>> = LazyLock::new(|| {
            DEFINITIONS
                .iter()
                .map(|definition| (definition.name, definition.op))
                .collect()
        });
        BY_NAME
            .get(if name == "N" { "NULL" } else { name })
            .copied()
    }

    pub fn decode(code: u8, address_part: u32) -> Option<Self> {
        static BY_CODE: LazyLock<[Option<Op>; 256]> = LazyLock::new(|| {
            std::array::from_fn(|code| {
                Some(
                    DEFINITIONS
                        .iter()
                        .find(|definition| definition.code == code as u8)?
                        .op,
                )
            })
        });
        let has = |op: Self| address_part & op.definition().variant != 0;
        match BY_CODE[usize::from(code)]? {
            Self::M | Self::XB | Self::MFU => [Self::M, Self::XB, Self::MFU]
                .into_iter()
                .find(|&op| has(op)),
            Self::XC | Self::XCN => Some(if has(Self::XCN) { Self::XCN } else { Self::XC }),
            Self::RX | Self::MRX => Some(if has(Self::MRX) { Self::MRX } else { Self::RX }),
            op => Some(op),
        }
    }

    /// Whether it jumps to its address part, staying in its Großseite.
    #[rustfmt::skip]
    pub fn is_plain_jump(self) -> bool {
        use Op::*;
        matches!(self,
            S | SFB | SU | SI0 | SN0 | SGG0 | SG0 | SKG0 | SK0 | SR | SRN | SI | SN | SGG | SG | SKG | SK | SXI | SXN
            | SXGG | SXG | SXKG | SXK | SXR | SXRN | SM | SMN | SAA | SAT)
    }

    /// Whether it may be the second code of `R`.
    #[rustfmt::skip]
    pub fn takes_a_register(self) -> bool {
        use Op::*;
        matches!(self,
            A | A2 | AB | AQ | AT | AU | AUT | B | B2 | B2V | B2VN | B3 | B3V | BB | BD | BH | BN | BNR | BQ | BQB | BR
            | BT | BU | DV | DVD | DVI | ET | GA | GAB | GDV | GDVI | GMAN | GML | GMLA | GMLN | GSB | GSBB | GSBD
            | GSBI | HBC | M2 | M2N | M2NR | M2R | MAN | MANR | MAR | MC | MCE | MCF | MCFU | ML | MLA | MLD | MLN | MLR
            | MNR | NULL | REZ | SB | SB2 | SBB | SBD | SBI | SBQ | SBT | SBU | SE | SUE | T | TCB | VBC | VEL | ZUS)
    }
}
