//! What each operator becomes in BCPL (the tables of B.V). The roundabout comparisons allow for the negative zero.

use crate::lang::pal::syntax::{Binary, Type, Unary};

pub(super) fn unary(operator: Unary, ty: Type) -> &'static str {
    let [int, long] = match operator {
        Unary::Plus => ["<HZ> := + <OP>;", "<HZ> := UNPLUS( <OP> );"],
        Unary::Minus => ["<HZ> := - <OP>;", "<HZ> := UNMINUS( <OP> );"],
        Unary::Abs => [
            "<HZ> := <OP> LS 0 COND - <OP> , <OP>;",
            "<HZ> := ABS( <OP> );",
        ],
        Unary::Sgp => ["<HZ> := <OP> LE -1 COND -1 , 1;", "<HZ> := SGP( <OP> );"],
        Unary::Sgn => ["<HZ> := <OP> GE 1 COND 1 , -1;", "<HZ> := SGN( <OP> );"],
        Unary::Sign => [
            "<HZ> := <OP> GE 1 COND 1 , <OP> LE -1 COND -1 , 0;",
            "<HZ> := SIGN( <OP> );",
        ],
        Unary::Dig => [
            "H1 := <OP> LS 0 COND - <OP> , <OP>; <HZ> := 0;
             BEGIN H1 := H1 / 10; <HZ> := <HZ> + 1 END
             REPEATUNTIL H1 LS 1;",
            "<HZ> := <OP> ! 2;",
        ],
        Unary::Not => return "<HZ> := NOT <OP>;",
    };
    if ty == Type::Long { long } else { int }
}

pub(super) fn binary(operator: Binary, ty: Type) -> &'static str {
    let [int, long] = match operator {
        Binary::Lwb => {
            return "IF <OPL> LS 1 LOGOR <OPL> GR RV <OPR> DO GOTO ALB1;
                    IF <OPR> ! 1 EQ U DO GOTO ALB2;
                    <HZ> := <OPR> ! ( 1 + <OPL> );";
        }
        Binary::Upb => {
            return "IF <OPL> LS 1 LOGOR <OPL> GR RV <OPR> DO GOTO AUB1;
                    IF <OPR> ! 1 EQ U DO GOTO AUB2;
                    <HZ> := <OPR> ! ( 1 + <OPL> ) + <OPR> ! ( 1 + <OPL> + RV <OPR> ) - 1;";
        }
        Binary::Scale => [
            "H1 := <OPR> LS 0 COND -1 , 1; H2 := 1;
             FOR I = 1 TO H1 * <OPR> DO H2 := H2 * 10;
             H3 := <OPL> LS 0 COND -1 , 1;
             <HZ> := H1 LS 0 COND <OPL> * H3 / H2 * H3 , <OPL> * H2;",
            "<HZ> := SCALE( <OPL> , <OPR> );",
        ],
        Binary::Times => ["<HZ> := <OPL> * <OPR>;", "<HZ> := MULT( <OPL> , <OPR> );"],
        Binary::Over => [
            "IF -1 LS <OPR> LS 1 DO GOTO ADU;
             H1 := <OPL> / <OPR>; H2 := <OPL> - H1 * <OPR>;
             H3 := H2 LS 0 COND -1 , 1; H4 := H3 * H2 * 2;
             H5 := <OPR> LS 0 COND -1 , 1; H6 := H5 * <OPR>;
             <HZ> := H4 LS H6 LOGOR H4 EQ H6 LOGAND H1 / 2 * 2 + 1 EQ H1 + 1 COND H1 , H1 + H3 * H5;",
            "<HZ> := DURCH( <OPL> , <OPR> );",
        ],
        Binary::Div => [
            "IF -1 LS <OPR> LS 1 DO GOTO ADI;
             H1 := <OPL> / <OPR>; H2 := <OPL> - H1 * <OPR>;
             H3 := <OPR> LS 0 COND -1 , 1;
             H4 := H2 GE 1 COND 1 , H2 LE -1 COND -1 , H3;
             <HZ> := H4 EQ H3 COND H1 , H1 - 1;",
            "<HZ> := DIV( <OPL> , <OPR> );",
        ],
        Binary::Mod => [
            "<HZ> := -1 LS <OPR> LS 1 COND <OPL> , VALOF BEGIN
             H1 := <OPL> / <OPR>; H2 := <OPL> - H1 * <OPR>;
             H3 := <OPR> LS 0 COND -1 , 1;
             H4 := H2 GE 1 COND 1 , H2 LE -1 COND -1 , H3;
             RESULTIS H4 EQ H3 COND H2 , H2 + <OPR> END;",
            "<HZ> := MOD( <OPL> , <OPR> );",
        ],
        Binary::Plus => ["<HZ> := <OPL> + <OPR>;", "<HZ> := PLUS( <OPL> , <OPR> );"],
        Binary::Minus => ["<HZ> := <OPL> - <OPR>;", "<HZ> := MINUS( <OPL> , <OPR> );"],
        Binary::Less => ["<HZ> := <OPL> - <OPR> LE -1;", "<HZ> := LESS( <OPL> , <OPR> );"],
        Binary::Greater => ["<HZ> := <OPL> - <OPR> GE 1;", "<HZ> := GRT( <OPL> , <OPR> );"],
        Binary::NotGreater => ["<HZ> := <OPL> - <OPR> LS 1;", "<HZ> := LEEQ( <OPL> , <OPR> );"],
        Binary::NotLess => ["<HZ> := <OPL> - <OPR> GR -1;", "<HZ> := GREQ( <OPL> , <OPR> );"],
        Binary::Equal => ["<HZ> := -1 LS <OPL> - <OPR> LS 1;", "<HZ> := EQL( <OPL> , <OPR> );"],
        Binary::Unequal => ["<HZ> := <OPL> - <OPR> GE 1 LOGOR <OPL> - <OPR> LE -1;", "<HZ> := NEQ( <OPL> , <OPR> );"],
        Binary::And => return "<HZ> := <OPL> LOGAND <OPR>;",
        Binary::Or => return "<HZ> := <OPL> LOGOR <OPR>;",
        Binary::ImpliedBy => return "<HZ> := <OPL> LOGOR NOT <OPR>;",
        Binary::Implies => return "<HZ> := NOT <OPL> LOGOR <OPR>;",
        Binary::Equivalent => return "<HZ> := <OPL> EQV <OPR>;",
        Binary::Concatenate => return "<HZ> := CONC( <OPL> , <OPR> );",
    };
    if ty == Type::Long { long } else { int }
}
