//! The documented entries, by address. Names and addresses are those of the Firmware Guide by
//! Taylor and Defoe (1992), which follows Amstrad's manual SOFT 968.

use strum::{EnumIter, FromRepr, IntoEnumIterator, IntoStaticStr};

use super::Address;

/// Makes an enum for each part of the firmware, and [`Entry`] as the sum of them.
macro_rules! entries {
    ($($(#[$doc:meta])* $pack:ident $prefix:literal { $($name:ident = $address:literal,)* })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, FromRepr, IntoStaticStr)]
            #[strum(serialize_all = "title_case")]
            #[allow(clippy::enum_variant_names, reason = "they are the documented names")]
            #[repr(u16)]
            pub(crate) enum $pack {
                $($name = $address,)*
            }

            impl From<$pack> for Entry {
                fn from(entry: $pack) -> Self {
                    Self::$pack(entry)
                }
            }
        )*

        /// Any documented entry.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Entry {
            $($pack($pack),)*
        }

        impl Entry {
            /// The entry that programs call at this address.
            pub fn at(address: Address) -> Option<Self> {
                None$(.or_else(|| $pack::from_repr(address).map(Self::$pack)))*
            }

            /// All entries.
            pub fn all() -> impl Iterator<Item = Self> {
                std::iter::empty()$(.chain($pack::iter().map(Self::$pack)))*
            }

            /// Where programs call it.
            pub fn address(self) -> Address {
                match self {
                    $(Self::$pack(entry) => entry as Address,)*
                }
            }

            /// Such as `TXT OUTPUT`.
            pub fn name(self) -> String {
                match self {
                    $(Self::$pack(entry) => [$prefix, entry.into()].concat().to_uppercase(),)*
                }
            }
        }
    };
}

entries! {
    /// The low kernel jump block. These entries pass control on, and keep all registers.
    Restart "" {
        Reset = 0x0000,
        LowJump = 0x0008,
        LowPchl = 0x000B,
        Pcbc = 0x000E,
        SideCall = 0x0010,
        SidePchl = 0x0013,
        Pcde = 0x0016,
        FarCall = 0x0018,
        FarPchl = 0x001B,
        Pchl = 0x001E,
        RamLam = 0x0020,
        FarIcall = 0x0023,
        FirmJump = 0x0028,
        UserRestart = 0x0030,
        InterruptEntry = 0x0038,
    }

    /// The kernel: ROMs, bar commands, events and the clock.
    Kl "KL " {
        URomEnable = 0xB900,
        URomDisable = 0xB903,
        LRomEnable = 0xB906,
        LRomDisable = 0xB909,
        RomRestore = 0xB90C,
        RomSelect = 0xB90F,
        CurrSelection = 0xB912,
        ProbeRom = 0xB915,
        RomDeselect = 0xB918,
        Ldir = 0xB91B,
        Lddr = 0xB91E,
        PollSynchronous = 0xB921,
        ScanNeeded = 0xB92A,
        ChokeOff = 0xBCC8,
        RomWalk = 0xBCCB,
        InitBack = 0xBCCE,
        LogExt = 0xBCD1,
        FindCommand = 0xBCD4,
        NewFrameFly = 0xBCD7,
        AddFrameFly = 0xBCDA,
        DelFrameFly = 0xBCDD,
        NewFastTicker = 0xBCE0,
        AddFastTicker = 0xBCE3,
        DelFastTicker = 0xBCE6,
        AddTicker = 0xBCE9,
        DelTicker = 0xBCEC,
        InitEvent = 0xBCEF,
        Event = 0xBCF2,
        SyncReset = 0xBCF5,
        DelSynchronous = 0xBCF8,
        NextSync = 0xBCFB,
        DoSync = 0xBCFE,
        DoneSync = 0xBD01,
        EventDisable = 0xBD04,
        EventEnable = 0xBD07,
        DisarmEvent = 0xBD0A,
        TimePlease = 0xBD0D,
        TimeSet = 0xBD10,
        JumpRestore = 0xBD37,
        BankSwitch = 0xBD5B,
    }

    /// The key manager, and the line editor.
    Km "KM " {
        Initialise = 0xBB00,
        Reset = 0xBB03,
        WaitChar = 0xBB06,
        ReadChar = 0xBB09,
        CharReturn = 0xBB0C,
        SetExpand = 0xBB0F,
        GetExpand = 0xBB12,
        ExpBuffer = 0xBB15,
        WaitKey = 0xBB18,
        ReadKey = 0xBB1B,
        TestKey = 0xBB1E,
        GetState = 0xBB21,
        GetJoystick = 0xBB24,
        SetTranslate = 0xBB27,
        GetTranslate = 0xBB2A,
        SetShift = 0xBB2D,
        GetShift = 0xBB30,
        SetControl = 0xBB33,
        GetControl = 0xBB36,
        SetRepeat = 0xBB39,
        GetRepeat = 0xBB3C,
        SetDelay = 0xBB3F,
        GetDelay = 0xBB42,
        ArmBreak = 0xBB45,
        DisarmBreak = 0xBB48,
        BreakEvent = 0xBB4B,
        SetLocks = 0xBD3A,
        Flush = 0xBD3D,
        TextInput = 0xBD5E,
        TestBreak = 0xBDEE,
        ScanKeys = 0xBDF4,
    }

    /// The text VDU.
    Txt "TXT " {
        Initialise = 0xBB4E,
        Reset = 0xBB51,
        VduEnable = 0xBB54,
        VduDisable = 0xBB57,
        Output = 0xBB5A,
        WrChar = 0xBB5D,
        RdChar = 0xBB60,
        SetGraphic = 0xBB63,
        WinEnable = 0xBB66,
        GetWindow = 0xBB69,
        ClearWindow = 0xBB6C,
        SetColumn = 0xBB6F,
        SetRow = 0xBB72,
        SetCursor = 0xBB75,
        GetCursor = 0xBB78,
        CurEnable = 0xBB7B,
        CurDisable = 0xBB7E,
        CurOn = 0xBB81,
        CurOff = 0xBB84,
        Validate = 0xBB87,
        PlaceCursor = 0xBB8A,
        RemoveCursor = 0xBB8D,
        SetPen = 0xBB90,
        GetPen = 0xBB93,
        SetPaper = 0xBB96,
        GetPaper = 0xBB99,
        Inverse = 0xBB9C,
        SetBack = 0xBB9F,
        GetBack = 0xBBA2,
        GetMatrix = 0xBBA5,
        SetMatrix = 0xBBA8,
        SetMTable = 0xBBAB,
        GetMTable = 0xBBAE,
        GetControls = 0xBBB1,
        StrSelect = 0xBBB4,
        SwapStreams = 0xBBB7,
        AskState = 0xBD40,
        DrawCursor = 0xBDCD,
        UndrawCursor = 0xBDD0,
        WriteChar = 0xBDD3,
        Unwrite = 0xBDD6,
        OutAction = 0xBDD9,
    }

    /// The graphics VDU.
    Gra "GRA " {
        Initialise = 0xBBBA,
        Reset = 0xBBBD,
        MoveAbsolute = 0xBBC0,
        MoveRelative = 0xBBC3,
        AskCursor = 0xBBC6,
        SetOrigin = 0xBBC9,
        GetOrigin = 0xBBCC,
        WinWidth = 0xBBCF,
        WinHeight = 0xBBD2,
        GetWWidth = 0xBBD5,
        GetWHeight = 0xBBD8,
        ClearWindow = 0xBBDB,
        SetPen = 0xBBDE,
        GetPen = 0xBBE1,
        SetPaper = 0xBBE4,
        GetPaper = 0xBBE7,
        PlotAbsolute = 0xBBEA,
        PlotRelative = 0xBBED,
        TestAbsolute = 0xBBF0,
        TestRelative = 0xBBF3,
        LineAbsolute = 0xBBF6,
        LineRelative = 0xBBF9,
        WrChar = 0xBBFC,
        Default = 0xBD43,
        SetBack = 0xBD46,
        SetFirst = 0xBD49,
        SetLineMask = 0xBD4C,
        FromUser = 0xBD4F,
        Fill = 0xBD52,
        Plot = 0xBDDC,
        Test = 0xBDDF,
        Line = 0xBDE2,
    }

    /// The screen pack.
    Scr "SCR " {
        Initialise = 0xBBFF,
        Reset = 0xBC02,
        SetOffset = 0xBC05,
        SetBase = 0xBC08,
        GetLocation = 0xBC0B,
        SetMode = 0xBC0E,
        GetMode = 0xBC11,
        Clear = 0xBC14,
        CharLimits = 0xBC17,
        CharPosition = 0xBC1A,
        DotPosition = 0xBC1D,
        NextByte = 0xBC20,
        PrevByte = 0xBC23,
        NextLine = 0xBC26,
        PrevLine = 0xBC29,
        InkEncode = 0xBC2C,
        InkDecode = 0xBC2F,
        SetInk = 0xBC32,
        GetInk = 0xBC35,
        SetBorder = 0xBC38,
        GetBorder = 0xBC3B,
        SetFlashing = 0xBC3E,
        GetFlashing = 0xBC41,
        FillBox = 0xBC44,
        FloodBox = 0xBC47,
        CharInvert = 0xBC4A,
        HwRoll = 0xBC4D,
        SwRoll = 0xBC50,
        Unpack = 0xBC53,
        Repack = 0xBC56,
        Access = 0xBC59,
        Pixels = 0xBC5C,
        Horizontal = 0xBC5F,
        Vertical = 0xBC62,
        SetPosition = 0xBD55,
        Read = 0xBDE5,
        Write = 0xBDE8,
        ModeClear = 0xBDEB,
    }

    /// The cassette manager. The disk ROM takes over `InOpen` to `Catalog`.
    Cas "CAS " {
        Initialise = 0xBC65,
        SetSpeed = 0xBC68,
        Noisy = 0xBC6B,
        StartMotor = 0xBC6E,
        StopMotor = 0xBC71,
        RestoreMotor = 0xBC74,
        InOpen = 0xBC77,
        InClose = 0xBC7A,
        InAbandon = 0xBC7D,
        InChar = 0xBC80,
        InDirect = 0xBC83,
        Return = 0xBC86,
        TestEof = 0xBC89,
        OutOpen = 0xBC8C,
        OutClose = 0xBC8F,
        OutAbandon = 0xBC92,
        OutChar = 0xBC95,
        OutDirect = 0xBC98,
        Catalog = 0xBC9B,
        Write = 0xBC9E,
        Read = 0xBCA1,
        Check = 0xBCA4,
    }

    /// The sound manager.
    Sound "SOUND " {
        Reset = 0xBCA7,
        Queue = 0xBCAA,
        Check = 0xBCAD,
        ArmEvent = 0xBCB0,
        Release = 0xBCB3,
        Hold = 0xBCB6,
        Continue = 0xBCB9,
        AmplEnvelope = 0xBCBC,
        ToneEnvelope = 0xBCBF,
        AAddress = 0xBCC2,
        TAddress = 0xBCC5,
    }

    /// The machine pack.
    Mc "MC " {
        BootProgram = 0xBD13,
        StartProgram = 0xBD16,
        WaitFlyback = 0xBD19,
        SetMode = 0xBD1C,
        ScreenOffset = 0xBD1F,
        ClearInks = 0xBD22,
        SetInks = 0xBD25,
        ResetPrinter = 0xBD28,
        PrintChar = 0xBD2B,
        BusyPrinter = 0xBD2E,
        SendPrinter = 0xBD31,
        SoundRegister = 0xBD34,
        PrintTranslation = 0xBD58,
        WaitPrinter = 0xBDF1,
    }

    /// The maths pack, at its addresses on the 6128.
    Maths "REAL " {
        Move = 0xBD61,
        FromInteger = 0xBD64,
        FromBinary = 0xBD67,
        ToInteger = 0xBD6A,
        ToBinary = 0xBD6D,
        Fix = 0xBD70,
        Int = 0xBD73,
        ToDecimal = 0xBD76,
        Scale = 0xBD79,
        Add = 0xBD7C,
        Rnd = 0xBD7F,
        ReverseSubtract = 0xBD82,
        Multiply = 0xBD85,
        Divide = 0xBD88,
        LastRnd = 0xBD8B,
        Compare = 0xBD8E,
        Negate = 0xBD91,
        Sign = 0xBD94,
        SetAngleMode = 0xBD97,
        Pi = 0xBD9A,
        Sqr = 0xBD9D,
        Power = 0xBDA0,
        Log = 0xBDA3,
        Log10 = 0xBDA6,
        Exp = 0xBDA9,
        Sin = 0xBDAC,
        Cos = 0xBDAF,
        Tan = 0xBDB2,
        Atn = 0xBDB5,
        FromLongBinary = 0xBDB8,
        ResetRnd = 0xBDBB,
        SeedRnd = 0xBDBE,
    }

    /// The commands of the disk ROM, in upper ROM 7.
    Dos "DOS " {
        Initialise = 0xC006,
        Cpm = 0xC009,
        Disc = 0xC00C,
        DiscIn = 0xC00F,
        DiscOut = 0xC012,
        Tape = 0xC015,
        TapeIn = 0xC018,
        TapeOut = 0xC01B,
        A = 0xC01E,
        B = 0xC021,
        Drive = 0xC024,
        User = 0xC027,
        Dir = 0xC02A,
        Era = 0xC02D,
        Ren = 0xC030,
    }

    /// The disk ROM's commands &81 to &89, which work on sectors.
    Bios "BIOS " {
        SetMessage = 0xC033,
        SetupDisc = 0xC036,
        SelectFormat = 0xC039,
        ReadSector = 0xC03C,
        WriteSector = 0xC03F,
        FormatTrack = 0xC042,
        MoveTrack = 0xC045,
        GetStatus = 0xC048,
        SetRetryCount = 0xC04B,
    }
}
