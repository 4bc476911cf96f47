//! A problem whose moves have another price than their volume.

use packer_vector::internals::{VectorOffline, VectorOnline, VectorProblem};
use robust_all::framework::{
    Allowance, Bound, FlexibleOnline, Offline, Packer, Plan, Problem, Repair, Settings, Slot,
    Volume,
};
use robust_all::{Error, Step, Suspended, VectorPlace};

/// Vectors for which every move costs a whole bin.
#[derive(Clone)]
struct PerMove<Inner>(Inner);

type Priced = PerMove<VectorProblem>;

macro_rules! delegate {
    ($(fn $name:ident(self: $receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)*) => {$(
        fn $name(self: $receiver $(, $argument: $type)*) $(-> $result)? {
            self.0.$name($($argument),*)
        }
    )*};
}

impl Problem for Priced {
    type Size = <VectorProblem as Problem>::Size;
    type Place = VectorPlace;

    fn move_price(&self, _: Slot) -> Volume {
        self.unit()
    }

    delegate! {
        fn unit(self: &Self) -> Volume;
        fn admit(self: &mut Self, slot: Slot, size: Self::Size) -> Result<(), Error>;
        fn volume(self: &Self, slot: Slot) -> Volume;
        fn place(self: &Self, slot: Slot) -> Option<VectorPlace>;
        fn put(self: &mut Self, slot: Slot, place: &VectorPlace);
        fn lift(self: &mut Self, slot: Slot);
        fn cost(self: &Self) -> u64;
        fn lower_bound(self: &Self) -> u64;
        fn route(self: &Self, targets: Plan<VectorPlace>) -> Option<Plan<VectorPlace>>;
        fn peak(self: &Self, steps: &[Step<VectorPlace>]) -> u64;
        fn reserve_hole(self: &mut Self, slot: Slot, allowance: &mut Allowance) -> Option<VectorPlace>;
        fn reserve_new(self: &mut Self, slot: Slot, allowance: &mut Allowance) -> Option<VectorPlace>;
        fn settle(self: &mut Self, slot: Slot, place: &VectorPlace);
        fn cancel(self: &mut Self, slot: Slot, place: &VectorPlace);
        fn repair(self: &mut Self, level: u32, allowance: &mut Allowance) -> Repair<VectorPlace>;
        fn fence(self: &mut Self, online: bool);
    }
}

impl FlexibleOnline<Priced> for PerMove<VectorOnline> {
    fn bound(&self, problem: &Priced) -> Bound {
        self.0.bound(&problem.0)
    }

    fn restart(&mut self, problem: &Priced) {
        self.0.restart(&problem.0);
    }

    fn place(&mut self, problem: &mut Priced, slot: Slot) -> Option<VectorPlace> {
        self.0.place(&mut problem.0, slot)
    }
}

impl Offline<Priced> for PerMove<VectorOffline> {
    fn bound(&self, problem: &Priced) -> Bound {
        self.0.bound(&problem.0)
    }

    fn pack(&self, problem: &Priced, slots: &[Slot]) -> Option<(u64, Plan<VectorPlace>)> {
        self.0.pack(&problem.0, slots)
    }
}

#[test]
fn the_budget_counts_prices_and_the_bound_on_cost_is_suspended() {
    let problem = PerMove(VectorProblem::new(&[100], None, &Default::default()).unwrap());
    let settings = Settings::default().migration(0.05);
    let mut packer = Packer::new(
        problem,
        PerMove(VectorOnline::default()),
        PerMove(VectorOffline),
        settings,
    )
    .unwrap();
    let (mut rng, mut live, mut moves) = (fastrand::Rng::with_seed(0), Vec::new(), 0);
    for event in 1..=3000 {
        let update = if live.is_empty() || rng.u32(..100) < [75, 30][event / 500 % 2] {
            let (id, update) = packer.insert(vec![rng.u64(1..40)].into()).unwrap();
            live.push(id);
            update
        } else {
            packer
                .remove(live.swap_remove(rng.usize(..live.len())))
                .unwrap()
        };
        moves += update.moves();
        assert_eq!(update.moved_volume(), update.moves() as f64);
        assert!(20 * moves <= event, "{moves} moves in {event} events");
        assert_eq!(
            packer.guarantee().competitive.err(),
            (!live.is_empty()).then_some(Suspended::MovePrices)
        );
    }
    assert!(moves > 20, "{moves}");
}
