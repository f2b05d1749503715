use super::parse;
use crate::{Cancel, Certified};

#[test]
fn refusals_name_the_line_and_the_cause() {
    for (lines, message) in [
        (
            "5 sort array 1 2 / 6 sort array 1 5 / 7 state 6",
            "line 7: nested arrays are not supported",
        ),
        (
            "5 read 1 4 3",
            "line 5: the operator needs an array and an address of it, but the operands have 4 bits and 1 bit",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 read 1 6 3",
            "line 7: the result has 4 bits, but the sort has 1 bit",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 write 5 6 3 3",
            "line 7: the operator needs an array, an address of it and a value",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 add 5 6 6",
            "line 7: the operator needs bit-vectors, but the operands have 2^1 cells of 4 bits",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 eq 1 6 4",
            "line 7: the operator needs operands of one sort",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 eq 1 6 -6",
            "line 7: 6 is an array, and cannot be negated",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 next 5 6 4",
            "line 7: the sort has 2^1 cells of 4 bits, the state 2^1 cells of 4 bits and the value 4 bits",
        ),
        (
            "5 sort array 1 2 / 6 zero 5",
            "line 6: a constant is a bit-vector",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 read 2 6 3 / 8 init 5 6 7 / 9 bad 3",
            "line 8: the initial values form a cycle",
        ),
        ("5 justice 1 4", "line 5: a condition must have one bit"),
        ("5 justice 2 3", "line 5: "),
        ("5 fair 4", "line 5: a condition must have one bit"),
        ("5 output 3", "line 5: there is no property"),
        ("4 input 1", "line 5: ids must be positive and increasing"),
        ("5 udivo 1 4 4", "line 5: `udivo` is not a BTOR2 keyword"),
        ("5 not 1 5", "line 5: 5 is not a value"),
        ("5 not 1 2", "line 5: 2 is not a value"),
        ("5 input 3", "line 5: 3 is not a sort"),
        ("5 and 1 3", "line 5: the line ends before an operand"),
        ("5 input 1 a b", "line 5: expected the end of the line"),
        (
            "5 add 2 3 4",
            "line 5: the operator needs operands of equal width",
        ),
        (
            "5 ite 2 4 4 4",
            "line 5: the operator needs a condition of one bit",
        ),
        (
            "5 slice 1 4 4 4",
            "line 5: the operator needs width > upper bit",
        ),
        ("5 uext 2 4 18446744073709551615", "line 5: the result has"),
        ("5 bad 4", "line 5: a condition must have one bit"),
        ("5 sort bitvec 0", "line 5: a width must be"),
        ("5 const 2 101", "line 5: the constant has 3 digits"),
        ("5 constd 2 16", "does not fit in 4 bits"),
        ("5 constd 2 -9", "does not fit in 4 bits"),
        ("5 constd 2 -", "line 5: expected a constant"),
        ("5 consth 2 +1", "line 5: expected a constant"),
        ("5 next 1 3 3", "line 5: the first operand must be a state"),
        ("5 next 2 -4 4", "line 5: the first operand must be a state"),
        (
            "5 init 2 4 3",
            "line 5: the sort has 4 bits, the state 4 bits and the value 1 bit",
        ),
        (
            "5 next 2 4 4 / 6 next 2 4 4",
            "line 6: this state has a second `next`",
        ),
        (
            "5 init 2 4 -4 / 6 bad 3",
            "line 5: the initial values form a cycle",
        ),
        (
            "5 sort bitvec 99999999 / 6 input 5",
            "line 6: bit-blasting could need more than the limit",
        ),
        (
            "5 sort bitvec 9999 / 6 input 5 / 7 mul 5 6 6",
            "line 7: bit-blasting could need more than the limit of 100000000 bits and gates: 40",
        ),
    ] {
        let text = format!("1 sort bitvec 1 / 2 sort bitvec 4 / 3 input 1 / 4 state 2 / {lines}");
        let error = parse(&text).unwrap_err();
        assert!(error.contains(message), "{lines}: {error}");
    }
}

#[test]
fn lines_that_do_not_concern_safety_are_no_reason_to_refuse() {
    let model = parse(
        "1 sort bitvec 1 / 2 sort array 1 1 / 3 sort array 2 2 / 4 input 1 / 5 fair -4 / 6 bad 4",
    );
    assert_eq!(model.unwrap().input_count(), 1);
}

#[test]
fn an_initial_value_may_read_other_bits_of_its_own_word() {
    let model = parse(
        "1 sort bitvec 1 / 2 sort bitvec 2 / 3 state 2 / 4 slice 1 3 0 0 / 5 one 1 / 6 concat 2 4 5 / \
         7 init 2 3 6 / 8 redand 1 3 / 9 bad 8",
    );
    let certified = model
        .unwrap()
        .certify(b"sat\nb0\n@0\n.\n", None, &Cancel::new());
    assert_eq!(certified.unwrap(), Certified::Unsafe(vec![(0, 0)]));
}

#[test]
fn a_semicolon_is_part_of_a_symbol_and_elsewhere_opens_a_comment() {
    for (line, name) in [
        ("3 bad 2 p;broken", Some("p;broken")),
        ("3 bad 2 p;broken ; a comment", Some("p;broken")),
        ("3 bad 2 p ;comment", Some("p")),
        ("3 bad 2 p; a comment", Some("p")),
        ("3 bad 2;a comment", None),
        ("3 bad 2 ;p", None),
    ] {
        let model = parse(&format!("1 sort bitvec 1;bit\n2 input 1\n{line}\n")).unwrap();
        assert_eq!(model.property_name(0), name, "{line}");
    }
}
