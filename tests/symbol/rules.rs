//! Rules 1 to 17. In the default profile, numbers begin 1 (+), 2 (-), 4 (++) or 5 (--), and `a` is 60.

use super::{call, printed, words};

#[test]
fn rule_1_each_kind_of_unit_is_translated_on_its_own() {
    assert_eq!(
        words("z = 7 0 (why) p: z 10 +1 'a' 9999999 9999999"),
        "0007010 1100000 0000051 6604545"
    );
}

#[test]
fn rule_2_a_unit_ends_where_it_cannot_go_on() {
    assert_eq!(
        words("p:p 10+1.5.5'a'(c)1 19"),
        "0000910 1150000 0000051 1500000 0000050 6604545 0001019"
    );
    assert_eq!(words("10009911000010"), "1000991 1000010");
}

#[test]
fn rule_3_any_separators_may_come_first() {
    assert_eq!(
        words("\r\n\n  \t\u{A0}5 19\n\n\n   6 19"),
        "0005019 0006019"
    );
    call(" \n", "compile")
        .exits(0)
        .says("the program has no words");
}

#[test]
fn rule_4_a_space_splits_a_number_in_two() {
    assert_eq!(words("-3.45"), "2345000 0000051");
    assert_eq!(words("-3 .45"), "2300000 0000051 1450000 0000050");
}

#[test]
fn rule_5_omega_ends_the_program() {
    for omega in [
        "9999999 9999999",
        "9999999\n9999999",
        "99999999999999",
        "✠✠✠✠✠",
    ] {
        assert_eq!(words(&format!("1 19 {omega} 2 19")), "0001019");
    }
    call("1 19 9999999 9999999 2 19", "compile")
        .exits(0)
        .says("what follows this omega");
    assert_eq!(words("9999999 9999999 9999999"), "9999999");
    assert_eq!(words("+.9999999 9999999 9999999"), "1999999 9000050");
}

#[test]
fn rule_6_leading_zeros_the_index_and_spaces_may_be_left_out() {
    assert_eq!(
        words("0031 0 32  31 32  1 5 93  1000991  12 310  100010"),
        "0031032 0031032 0001593 1000991 0012310 1000010"
    );
    for wrong in ["12345 0 10", "12 0 1", "12 0 1 0", "12"] {
        assert_eq!(printed(wrong), "+000: syntax-fehler", "{wrong}");
    }
}

#[test]
fn a_slip_that_the_rules_allow_gets_a_warning() {
    call("12 0\n31 0 32", "compile")
        .exits(0)
        .says("from a later line");
    call("12 0 100 10", "compile")
        .exits(0)
        .says("begins the next instruction");
    call("e5 = 1 0 +1e5 10", "compile")
        .exits(0)
        .says("the sign of an exponent");
}

#[test]
fn names_are_letters_and_digits_in_either_case() {
    assert_eq!(
        words("Helga2 = 1 0 WÄUWAU = 2 0 hELGA2 10 wäuwau 10 wa\u{308}uwau 10"),
        "0001010 0002010 0002010"
    );
    for wrong in ["c+s = 1 0", "2a3b = 1 0", "a4 b = 1 0"] {
        assert_eq!(printed(wrong), "+000: syntax-fehler", "{wrong}");
    }
}

#[test]
fn rule_7_a_summand_has_its_sign_right_before_it() {
    assert_eq!(
        words("k = 5 0  20 +356 10  20 -9 10  20-k 10"),
        "0376010 0011010 0015010"
    );
    assert_eq!(printed("20 + 3 10"), "+000: syntax-fehler");
}

#[test]
fn rule_8_an_address_has_at_most_one_summand() {
    let source = "polo = 100 0 eff = 30 0 p9 = 4 0  0012 -56 10  polo +1 10  polo-eff 10  46+p9 10";
    assert_eq!(words(source), "9956010 0101010 0070010 0050010");
    assert_eq!(words("a: 46+b 10  b: b-a 3 10"), "0047910 0001310");
    assert_eq!(printed("1+2+3 10"), "+000: syntax-fehler");
}

#[test]
fn rule_9_a_definition_needs_its_index() {
    assert_eq!(
        words("form 10 rel 10 form = 2736 0 rel=5 9"),
        "2736010 0005910"
    );
    assert_eq!(
        words("c = b+1 0  b = a+1 0  c 10  a: 0 19"),
        "0003910 0000019"
    );
    assert_eq!(printed("form = 2736\n0031 0 32"), "+000: syntax-fehler");
}

#[test]
fn rule_10_a_name_is_defined_once_and_an_address_may_have_several() {
    assert_eq!(words("a = 5 0 b = 5 0 a 10 b 10"), "0005010 0005010");
    assert_eq!(printed("a = 5 0 A = 5 0"), "+000: doppelte definition");
    assert_eq!(
        printed("a = 5 0 a, b = 7 0 b 10"),
        "+000: doppelte definition"
    );
}

#[test]
fn rule_11_a_list_steps_by_two_and_with_j1_888_leads_to_890_and_892() {
    let list = "a, c17e, rd = 0 1\n";
    assert_eq!(
        call(list, "compile --emit names").exits(0).text(),
        "a = 0000 1\nc17e = 0002 1\nrd = 0004 1\n"
    );
    for (name, address) in [("a", "0888"), ("c17e", "0890"), ("rd", "0892")] {
        call(&format!("{list} 888 1 93 {name} 10"), "run")
            .exits(1)
            .says(&format!("address {address}, 0000 0 00"));
    }
}

#[test]
fn rule_12_register_and_summand_modify_an_address() {
    for (jump, address) in [
        ("ptv 2 10", "0524"),
        ("ptv +68 0 10", "0568"),
        ("ptv+68 2 10", "0592"),
    ] {
        call(&format!("ptv = 500 0  24 2 93  {jump}"), "run")
            .exits(1)
            .says(&format!("address {address},"));
    }
}

#[test]
fn rule_13_an_index_or_a_code_from_90_needs_an_absolute_address() {
    assert_eq!(
        words("k = 7 0  k 3 89  k 3 90  k 9 95"),
        "0007389 0007390 0007995"
    );
    for wrong in [
        "r 1 10", "r 9 10", "x 2 89", "x 90", "r 91", "r 5 93", "x 9 95", "r+r 10", "5-r 10",
        "r+x 10",
    ] {
        assert_eq!(
            printed(&format!("x = 0 1 r: {wrong}")),
            "r+000: i o p mit adresse unvereinbar",
            "{wrong}"
        );
    }
}

#[test]
fn rule_13_the_jumps_from_0125() {
    for (jump, next) in [
        ("0002 9 93", "0128"),
        ("0002 9 95", "0124"),
        ("9998 9 95", "0128"),
    ] {
        call(jump, "run --place program=125")
            .exits(1)
            .says(&format!("address {next},"));
    }
}

#[test]
fn rule_13_93_and_95_both_lead_to_a_relative_name() {
    assert_eq!(
        words("test 9 93 test 9 95 0 19 test: test 9 93 test 95"),
        "0002993 9999995 0000019 9999993 0002995"
    );
    for code in [93, 95] {
        call(
            &format!("test 9 {code} 1 19 test: 2 19"),
            "run --place 4000",
        )
        .exits(0)
        .says("STOP 0002 0 19 at address 4002");
    }
}

#[test]
fn rule_14_reference_points_are_relative() {
    assert_eq!(
        words("0 19 paul: 0031 0 32 paul 0 10 paul 10"),
        "0000019 0031032 0001910 0001910"
    );
    let names = call("+1 paul: z12: mn6: 0001 0 35", "compile --emit names")
        .exits(0)
        .text();
    assert_eq!(names, "paul = 0002 9\nz12 = 0002 9\nmn6 = 0002 9\n");
    assert_eq!(printed("paul : 1 10"), "+000: syntax-fehler");
}

#[test]
fn rule_15_numbers_are_normalised() {
    for (number, expected) in [
        ("+2.2222222222", "1222222 2222251"),
        ("++1", "4100000 0000051"),
        ("--.5", "5500000 0000050"),
        ("ϵ3", "1100000 0000054"),
        ("-ε-3", "2100000 0000048"),
        ("+12.⏨+2", "1120000 0000054"),
        ("+000.00012345678901", "1123456 7890147"),
        (".1⏨-49", "1100000 0000001"),
        (".99999999999⏨49", "1999999 9999999"),
        ("+0", "1000000 0000000"),
    ] {
        assert_eq!(words(number), expected, "{number}");
    }
    for wrong in [
        "+123456789012",
        "+1.00000000000",
        "+",
        ".",
        "+.⏨1",
        "+1⏨",
        "+-1",
        "- 3",
    ] {
        assert_eq!(printed(wrong), "+000: syntax-fehler", "{wrong}");
    }
    assert_eq!(printed("+3,5"), "+002: syntax-fehler");
}

#[test]
fn rule_16_a_text_is_filled_and_marked_and_may_begin_with_an_apostrophe() {
    assert_eq!(words("'12+ -'"), "3010211 6394045");
    assert_eq!(words("‘AbC’"), "6606162");
    assert_eq!(words("'''"), "6164545");
    assert_eq!(words("'f'''(x)'"), "6654545 3161783 6184545");
    assert_eq!(words("'1\n' '␊␍'"), "6014241 6414245");
    assert_eq!(printed("'€'"), "+000: syntax-fehler");
}

#[test]
fn rule_17_comments_nest() {
    assert_eq!(
        words("1 5 93 (one (more 'for) j5\n€) 2 19"),
        "0001593 0002019"
    );
    assert_eq!(
        words(&format!("{}{}", "(".repeat(50_000), ")".repeat(50_000))),
        ""
    );
}
