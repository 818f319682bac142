; A model-written program for the Amstrad CPC. Assemble it with `pasmo sieve.asm sieve.bin`.
;
; It counts the primes below 16,384, prints the count, and draws Sierpinski's triangle. Then it
; sieves for ever, while its own interrupt routine paints six bands in the border and plays a chord.

TXT_OUTPUT      equ &BB5A
SCR_SET_MODE    equ &BC0E
MC_WAIT_FLYBACK equ &BD19

marks   equ &4000               ; one byte for each number: 0 while it may be a prime
screen  equ &C000

        org &8000
        ld a,2
        call SCR_SET_MODE
        call sieve
        call print_number
        ld hl,message
print:  ld a,(hl)
        call TXT_OUTPUT
        inc hl
        cp 10
        jr nz,print
        call draw
        call MC_WAIT_FLYBACK
        di
        ld a,&C3                ; JP, in place of the firmware's interrupt routine
        ld (&0038),a
        ld hl,interrupt
        ld (&0039),hl
        call chord
        ei
again:  call sieve
        jr again

; Leaves the number of primes in HL.
sieve:  ld hl,marks
        ld de,marks+1
        ld bc,&3FFF
        ld (hl),0
        ldir
        ld ix,0
        ld de,2
try:    ld hl,marks
        add hl,de
        ld a,(hl)
        or a
        jr nz,next
        inc ix
strike: add hl,de
        bit 7,h
        jr nz,next
        ld (hl),1
        jr strike
next:   inc de
        bit 6,d
        jr z,try
        push ix
        pop hl
        ret

; Prints HL as four decimal digits.
print_number:
        ld bc,-1000
        call digit
        ld bc,-100
        call digit
        ld bc,-10
        call digit
        ld bc,-1
digit:  ld a,'0'-1
count:  inc a
        add hl,bc
        jr c,count
        sbc hl,bc
        jp TXT_OUTPUT

; Fills the byte in column C of line B if B AND C is 0, and clears it otherwise.
draw:   ld hl,screen
        ld b,0
line:   push hl
        ld c,0
column: ld a,b
        and c
        sub 1
        sbc a,a
        ld (hl),a
        inc hl
        inc c
        ld a,c
        cp 80
        jr nz,column
        pop hl
        ld de,&0800
        add hl,de
        jr nc,same_row
        ld de,screen+80
        add hl,de
same_row:
        inc b
        ld a,b
        cp 200
        jr nz,line
        ret

; Writes the sound chip's registers 0 to 10 through the PPI.
chord:  ld hl,voices
        xor a
voice:  ld b,&F4
        out (c),a
        ld bc,&F6C0
        out (c),c
        ld c,0
        out (c),c
        ld b,&F5                ; OUTI counts B down first
        outi
        ld bc,&F680
        out (c),c
        ld c,0
        out (c),c
        inc a
        cp 11
        jr nz,voice
        ret

; Gives the border the next of six colours, and the first at each flyback.
interrupt:
        push af
        push bc
        push hl
        ld hl,(band)
        inc hl
        ld b,&F5
        in a,(c)
        rra
        jr nc,paint
        ld hl,colours
paint:  ld (band),hl
        ld bc,&7F10
        out (c),c
        ld a,(hl)
        out (c),a
        pop hl
        pop bc
        pop af
        ei
        ret

message: db " primes below 16384",13,10
voices: dw 142,113,95           ; A major: 62,500 Hz divided by each
        db 0,&38,12,12,12
colours: db &4C,&4E,&4A,&52,&53,&55
band:   dw colours
