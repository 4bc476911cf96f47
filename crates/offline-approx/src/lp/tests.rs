use super::*;

fn cutting_stock(rows: usize, capacity: u64, seed: u64) -> (Vec<u64>, Program) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let sizes: Vec<u64> = (0..rows)
        .map(|_| rng.u64(capacity / 10..capacity / 3 * 2))
        .collect();
    let share = |&size: &u64| (size as f64 / capacity as f64 * ONE as f64) as u64;
    let program = Program {
        demands: (0..rows).map(|_| rng.u128(1000..100_000)).collect(),
        guess: sizes.iter().map(share).collect(),
        tolerance: 0.01,
        ..Program::default()
    };
    (sizes, program)
}

/// The value of the columns, after checking that they are basic and cover the demands.
fn covering_value(program: &Program, relaxation: &Relaxation) -> f64 {
    let mut covered = vec![0.0; program.demands.len()];
    for (pattern, amount) in &relaxation.columns {
        for &(row, copies) in pattern {
            covered[row as usize] += amount * f64::from(copies);
        }
    }
    assert!(
        covered
            .iter()
            .zip(&program.demands)
            .all(|(c, &d)| c + 1e-4 >= d as f64)
    );
    assert!(relaxation.columns.len() <= program.demands.len());
    relaxation.columns.iter().map(|column| column.1).sum()
}

#[test]
fn both_solvers_converge_and_bound_each_other() {
    for seed in 0..12 {
        let capacity = [150, 1_000_003, u64::MAX][seed as usize % 3];
        let (sizes, program) = cutting_stock(2 + 2 * seed as usize, capacity, seed);
        let mut knapsack = Knapsack::new(&sizes, capacity, 0.004);
        let rounded = program.solve(&mut knapsack, &mut Budget::unlimited());
        let exact = program.solve_exactly(&mut knapsack, &mut Budget::unlimited());
        for (one, other) in [(&rounded, &exact), (&exact, &rounded)] {
            assert_eq!(one.stop, Stop::Converged);
            let bound = one.certificate.as_ref().unwrap().value(&program.demands);
            assert!(covering_value(&program, one) <= 1.0101 * bound + sizes.len() as f64);
            assert!(bound <= covering_value(&program, other).ceil());
        }
    }
}

#[test]
fn a_spent_budget_still_gives_a_cover() {
    let (sizes, program) = cutting_stock(40, 1000, 1);
    let mut knapsack = Knapsack::new(&sizes, 1000, 0.004);
    let relaxation = program.solve(&mut knapsack, &mut Budget::new(300_000, None));
    assert_eq!(relaxation.stop, Stop::Spent);
    covering_value(&program, &relaxation);
}
