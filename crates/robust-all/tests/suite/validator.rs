//! The validator can fail: it catches a packer that has been given more freedom than it is told of.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Call, Checked, Family, Item, Model, Policy, Setup, Spot};
use robust_all::Rotation;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Builds a packer for `problem` with `loosen` applied to it, and checks it with `tighten` applied.
#[track_caller]
fn assert_caught(
    problem: Problem,
    loosen: fn(&mut Setup),
    tighten: fn(&mut Setup),
    complaint: &str,
) {
    let mut scenario = Scenario::small(problem, Policy::Budget(1.0));
    let mut real = scenario.setup.clone();
    loosen(&mut real);
    tighten(&mut scenario.setup);
    let mut packer = Checked::around(real.build().unwrap(), scenario.setup.clone());
    let mut rng = fastrand::Rng::with_seed(0);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        for _ in 0..500 {
            let call = scenario.call(&packer.model, 60, &mut rng);
            if matches!(&call, Call::Insert(item) if packer.model.admits(item))
                || matches!(call, Call::Remove(_))
            {
                let _ = packer.call(&call);
            }
        }
    }));
    let panic = outcome.expect_err("the fault goes unnoticed");
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied())
        .unwrap();
    assert!(
        message.contains(complaint),
        "caught for another reason: {message}"
    );
}

#[test]
fn each_kind_of_fault_is_caught() {
    for problem in [Problem::Bin2d, Problem::Strip2d] {
        assert_caught(problem, |_| {}, |told| told.padding = 1, "overlaps");
        assert_caught(problem, |_| {}, |told| told.alignment = 2, "not aligned");
    }
    assert_caught(
        Problem::Strip2d,
        |real| real.limit = Some(1000),
        |told| told.limit = Some(20),
        "sticks out",
    );
    for problem in [Problem::Bin2d, Problem::Vector] {
        assert_caught(
            problem,
            |real| real.limit = Some(1000),
            |told| told.limit = Some(2),
            "passes the limit",
        );
        assert_caught(
            problem,
            |real| real.max_moves = Some(9),
            |told| told.max_moves = Some(0),
            "cap on moves",
        );
        assert_caught(problem, |_| {}, |told| told.deferred = true, "deferred");
        assert_caught(
            problem,
            |_| {},
            |told| told.policy = Policy::Budget(0.5),
            "of a budget of",
        );
    }
}

#[test]
#[should_panic = "overloaded"]
fn an_overload_is_caught() {
    let [real, told] = [20, 10].map(|capacity| Setup::new(Family::Vector, &[capacity]));
    let layout = [0, 0].map(|bin| Spot::new(bin, &[], &[6]));
    let _ = Checked::around(real.build().unwrap(), told).adopt(layout);
}

#[test]
#[should_panic = "forbidden rotation"]
fn a_forbidden_rotation_is_caught() {
    let told = Setup::new(Family::Bin, &[4, 4]);
    let mut model = Model::new(Setup {
        rotation: Rotation::Upright,
        ..told
    });
    model.put(
        (0, 1).into(),
        Item::new(&[1, 2]),
        Spot::new(0, &[0, 0], &[2, 1]),
    );
}
