//! Hand-made blocks, each of which breaks one rule.

use rrvm_runtime::arith::{Binary, Comparison};
use rrvm_runtime::atom;

use super::super::instr::{BuiltinId, Cases, Part, PredicateId};
use super::super::{BoxedCases, Entry, Seen};
use super::*;
use crate::ir::{Literal, TypeTest};

use Instr::*;

const X0: Reg = Reg::x(0);
const X1: Reg = Reg::x(1);
const Y0: Reg = Reg::slot(0);
const RETURN: Instr = Proceed { pop: false };
const POP_RETURN: Instr = Proceed { pop: true };

/// `body` follows the `Enter` of a predicate of one argument, so its positions count from 1.
fn check(body: impl IntoIterator<Item = Instr>) -> Result<(), (usize, Fault)> {
    verify(1, &Vec::from_iter([Instr::enter(1)].into_iter().chain(body)))
}

fn call() -> Instr {
    Call(Entry::new(Functor::new(atom::TRUE, 0), PredicateId(0)))
}

fn read(reg: Reg) -> Instr {
    Unify { left: reg, right: reg }
}

fn write(dst: Reg) -> Instr {
    PutConst { dst, value: Cell::NIL }
}

fn fork(otherwise: i16) -> Instr {
    Test { test: TypeTest::Atom, src: X0, otherwise: Offset(otherwise) }
}

fn choose(registers: u16, alternative: i16, then: i16) -> Instr {
    Try { registers, alternative: Offset(alternative), then: Offset(then), seen: Seen::default() }
}

fn trust() -> Instr {
    Instr::trust(Offset::NEXT)
}

fn frame(slots: u16) -> Instr {
    Allocate { slots }
}

fn build(cells: usize) -> Instr {
    let args = (1..cells).map(|_| Operand::Const(Cell::NIL)).collect();
    PutStruct { dst: X1, pattern: Box::new(Pattern { functor: Functor::new(atom::TRUE, cells - 1), args }) }
}

#[test]
fn a_block_starts_with_its_arguments() {
    assert_eq!(check([RETURN]), Ok(()));
    assert_eq!(verify(0, &[]), Err((0, Fault::NoEntry)));
    assert_eq!(verify(0, &[RETURN]), Err((0, Fault::NoEntry)));
    assert_eq!(verify(2, &[Instr::enter(1), RETURN]), Err((0, Fault::NoEntry)));
    assert_eq!(verify(2, &[Instr::enter(4), RETURN]), Err((0, Fault::NoEntry)));
}

#[test]
fn some_instructions_have_their_places() {
    for instr in [Instr::enter(1), Dispatch(PredicateId(0)), Step { count: 0 }, Live { first: 32, live: 0 }] {
        assert_eq!(check([RETURN, instr, RETURN]), Err((2, Fault::Misplaced)));
    }
}

#[test]
fn operands_have_their_form() {
    let eval = |ops| Eval { dst: X1, seen: Seen::default(), expr: Box::new(Expr(ops)) };
    let switch = |keys: [Cell; 2]| {
        let cases = Cases { keys: keys.map(|key| (key, Offset::NEXT)).into(), default: Offset::NEXT };
        Switch { src: X0, unbound: Offset::NEXT, list: Offset::NEXT, cases: Box::new(cases) }
    };
    let builtin = |count, arg| Builtin { count, id: BuiltinId(0), otherwise: Offset::NEXT, args: [arg; 5] };
    let twice = BoxedCases { keys: vec![(Literal::Float(0), Offset::NEXT); 2], default: Offset::NEXT };
    let short = Pattern { functor: Functor::COMMA, args: [Operand::Void].into_iter().collect() };
    for instr in [
        PutConst { dst: X1, value: Cell::pointer(Tag::List, 0) },
        PutConst { dst: X1, value: Functor::COMMA.cell() },
        GetStruct { src: X0, pattern: Box::new(short) },
        eval(vec![ExprOp::Reg(X0), ExprOp::Binary(Binary::Add)]),
        eval(vec![ExprOp::Reg(X0), ExprOp::Reg(X0)]),
        switch([Cell::small(2), Cell::small(1)]),
        switch([Cell::small(1), Functor::LIST.cell()]),
        SwitchBoxed { src: X0, unbound: Offset::NEXT, cases: Box::new(twice) },
        builtin(6, X0),
        builtin(0, Y0),
    ] {
        assert_eq!(check([instr, RETURN]), Err((1, Fault::Malformed)));
    }
}

#[test]
fn control_stays_in_the_block() {
    assert_eq!(check([fork(2), RETURN]), Err((1, Fault::JumpOutside)));
    assert_eq!(check([Jump(Offset(-2))]), Err((1, Fault::JumpOutside)));
    assert_eq!(check([choose(1, 2, 1), RETURN]), Err((1, Fault::JumpOutside)));
    assert_eq!(check([read(X0)]), Err((1, Fault::RunsOffEnd)));
    assert_eq!(check([frame(0), call(), Instr::resume(0)]), Err((3, Fault::RunsOffEnd)));
}

#[test]
fn a_block_has_no_loop() {
    assert_eq!(check([Jump(Offset(0))]), Err((1, Fault::Cycle)));
    assert!(matches!(check([read(X0), fork(-1), RETURN]), Err((1 | 2, Fault::Cycle))));
    assert_eq!(check([choose(1, 1, 2), Instr::retry(Offset(0), Offset(1)), Fail]), Err((2, Fault::Cycle)));
}

#[test]
fn landings_are_reached_through_the_stacks() {
    assert_eq!(check([Jump(Offset(-1))]), Err((1, Fault::JumpToLanding)));
    assert_eq!(check([read(X0), trust(), RETURN]), Err((1, Fault::JumpToLanding)));
    assert_eq!(check([frame(0), Instr::resume(0), POP_RETURN]), Err((1, Fault::JumpToLanding)));
}

#[test]
fn the_stacks_hold_landings_of_the_right_kind() {
    let branch = || Branch { alternative: Offset(2) };
    assert_eq!(check([choose(1, 1, 1), RETURN]), Err((1, Fault::BadAlternative)));
    assert_eq!(check([frame(0), branch(), Fail, trust(), Instr::resume(0), POP_RETURN]), Ok(()));
    assert_eq!(check([frame(0), branch(), Fail, trust(), POP_RETURN]), Err((2, Fault::BadAlternative)));
    assert_eq!(check([frame(0), call(), POP_RETURN]), Err((2, Fault::BadContinuation)));
}

#[test]
fn registers_and_slots_exist() {
    let beyond = Reg::x(State::REGISTERS);
    assert_eq!(check([write(beyond), RETURN]), Err((1, Fault::NoSuchRegister(beyond))));
    assert_eq!(check([write(Y0), RETURN]), Err((1, Fault::NoSuchSlot(Y0))));
    for outside in [Reg::slot(1), Reg(-1)] {
        assert_eq!(check([frame(1), write(outside), POP_RETURN]), Err((2, Fault::NoSuchSlot(outside))));
    }
}

#[test]
fn what_is_read_has_been_written_on_every_path() {
    assert_eq!(check([write(X1), fork(1), read(X1), RETURN]), Ok(()));
    assert_eq!(check([fork(2), write(X1), read(X1), RETURN]), Err((3, Fault::Unwritten(X1))));
    assert_eq!(check([frame(1), fork(2), write(Y0), read(Y0), POP_RETURN]), Err((4, Fault::Unwritten(Y0))));
    let list = PutList { dst: X1, head: Part::Value(X1), tail: Part::Fresh(X1) };
    assert_eq!(check([list, RETURN]), Err((1, Fault::Unwritten(X1))));
    let arg = Arg { dst: X1, position: X0, term: X0, otherwise: Offset(2) };
    assert_eq!(check([arg, RETURN, read(X1), RETURN]), Err((3, Fault::Unwritten(X1))));
}

#[test]
fn no_register_survives_a_call() {
    let block = [frame(0), call(), Instr::resume(0), read(X0), POP_RETURN];
    assert_eq!(check(block), Err((4, Fault::Unwritten(X0))));
}

#[test]
fn only_saved_registers_survive_backtracking() {
    let block = |saved| {
        [write(X1), choose(saved, 2, 1), Fail, Instr::retry(Offset(1), Offset(-1)), trust(), read(X1), RETURN]
    };
    assert_eq!(check(block(2)), Ok(()));
    assert_eq!(check(block(1)), Err((6, Fault::Unwritten(X1))));
    assert_eq!(check(block(3)), Err((2, Fault::Unwritten(Reg::x(2)))));
}

#[test]
fn live_slots_are_written() {
    let block = |live| [frame(1), call(), Instr::resume(live), POP_RETURN];
    assert_eq!(check(block(0b01)), Err((3, Fault::Unwritten(Y0))));
    assert_eq!(check(block(0b10)), Err((3, Fault::NoSuchSlot(Reg::slot(1)))));
    // The collector may look at the second branch's slots as soon as the choice point is there.
    let late =
        [frame(1), Branch { alternative: Offset(3) }, write(Y0), Fail, trust(), Instr::resume(1), Fail];
    assert_eq!(check(late), Err((6, Fault::Unwritten(Y0))));
}

#[test]
fn slots_that_are_read_later_are_live() {
    let far = Reg::slot(40);
    let block =
        |live| [frame(41), write(far), call(), Instr::resume(0), Live { first: 32, live }, read(far), Fail];
    assert_eq!(check(block(1 << 8)), Ok(()));
    assert_eq!(check(block(0)), Err((6, Fault::NotLive(far))));
    let revived = [frame(1), write(Y0), call(), Instr::resume(0), call(), Instr::resume(1), Fail];
    assert_eq!(check(revived), Err((6, Fault::NotLive(Y0))));
}

#[test]
fn a_slot_is_written_once() {
    assert_eq!(check([frame(1), fork(2), write(Y0), write(Y0), Fail]), Err((4, Fault::Overwritten(Y0))));
}

#[test]
fn frames_are_in_balance() {
    assert_eq!(check([POP_RETURN]), Err((1, Fault::NoFrame)));
    assert_eq!(check([call(), Instr::resume(0), Fail]), Err((1, Fault::NoFrame)));
    assert_eq!(check([frame(0), RETURN]), Err((2, Fault::FrameLeft)));
    assert_eq!(check([frame(0), frame(0), POP_RETURN]), Err((2, Fault::FrameLeft)));
    assert_eq!(check([frame(0), choose(0, 1, 2), trust(), Fail]), Err((2, Fault::FrameLeft)));
    assert_eq!(check([fork(2), frame(0), POP_RETURN]), Err((3, Fault::FramesDiffer)));
    assert_eq!(check([fork(2), frame(0), Fail]), Ok(()));
}

#[test]
fn cuts_go_to_levels() {
    assert_eq!(check([Level { dst: X1 }, Move([X0, X1]), Cut { level: X0 }, RETURN]), Ok(()));
    assert_eq!(verify(1, &[Instr::enter(2), Cut { level: X1 }, RETURN]), Ok(()));
    assert_eq!(
        check([fork(2), Level { dst: X0 }, Cut { level: X0 }, RETURN]),
        Err((3, Fault::NotALevel(X0)))
    );
    let soft = |[first, second]: [Instr; 2]| {
        let cut = SoftCut { level: X1, dead: Offset(2) };
        check([frame(0), first, second, cut, Fail, trust(), Fail, trust(), Instr::resume(0), Fail])
    };
    assert_eq!(soft([Branch { alternative: Offset(6) }, Level { dst: X1 }]), Ok(()));
    assert_eq!(soft([Level { dst: X1 }, Branch { alternative: Offset(5) }]), Err((4, Fault::NotALevel(X1))));
}

#[test]
fn a_filter_reads_only_fields_that_exist() {
    let block = |between, field| {
        let key = FilterKey { src: X0, otherwise: Offset(3), unbound: Offset(1), key: Functor::COMMA.cell() };
        let filter = Filter {
            comparison: Comparison::Less,
            left: Probe::Field(0, field),
            right: Probe::Int(0),
            otherwise: Offset(1),
            unknown: Offset(1),
            seen: Seen::default(),
        };
        check([key, between, filter, RETURN])
    };
    assert_eq!(block(write(X1), 1), Ok(()));
    assert_eq!(block(write(X1), 2), Err((3, Fault::NoSuchField(X0))));
    let bind = GetConst { src: X0, otherwise: Offset(2), value: Cell::NIL };
    assert_eq!(block(bind, 1), Err((3, Fault::NoSuchField(X0))));
}

#[test]
fn a_path_between_two_polls_stays_within_the_slack() {
    let half = || build(MAX_CELLS / 2);
    assert_eq!(check([half(), half(), RETURN]), Ok(()));
    assert_eq!(check([fork(2), build(2), half(), half(), RETURN]), Err((4, Fault::HeapOverrun)));
    assert_eq!(check([frame(0), half(), call(), Instr::resume(0), half(), half(), Fail]), Ok(()));
    // A new variable may need a cell of its own.
    let pattern =
        Box::new(Pattern { functor: Functor::new(atom::TRUE, 1), args: [Operand::Void][..].into() });
    let block = [build(MAX_CELLS - 2), PutStruct { dst: X1, pattern }, RETURN];
    assert_eq!(check(block), Err((2, Fault::HeapOverrun)));
    // Backtracking does not poll.
    let block = [half(), choose(1, 2, 1), Fail, trust(), half(), build(2), Fail];
    assert_eq!(check(block), Err((6, Fault::HeapOverrun)));
}
