//! One driver that plays a trace to a packer, ours or a peer.

use crate::{Event, Trace};
use robust_all::{AnyPacker, DynamicPacker, ItemId, Stats};

/// Anything that can be played a trace.
pub trait Subject {
    /// What it calls an item.
    type Handle: Copy;
    /// Places an item.
    fn insert(&mut self, size: &[u32]) -> Self::Handle;
    /// Removes an item.
    fn remove(&mut self, item: Self::Handle);
    /// The number of bins in use, or the height.
    fn cost(&self) -> u64;
}

/// How one of our packers is set up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Policy {
    /// The budget policy with this factor.
    Budget(f64),
    /// The same, with a cap on the moves of one update.
    Capped(f64, usize),
    /// Listing 1 with this ε.
    Phased(f64),
}

/// One of our packers. It panics on whatever the packer refuses.
#[derive(Clone, Debug)]
pub struct Ours<P = AnyPacker<u32>> {
    packer: P,
    cost: u64,
}

impl Ours {
    /// The packer for a trace's container.
    pub fn new(trace: &Trace, policy: Policy) -> Self {
        let builder = AnyPacker::builder(trace.family, &trace.capacity)
            .cubes(trace.cubes)
            .rotation(trace.rotation);
        let builder = match policy {
            Policy::Budget(factor) => builder.migration(factor),
            Policy::Capped(factor, moves) => builder.migration(factor).max_moves(moves),
            Policy::Phased(epsilon) => builder.epsilon(epsilon),
        };
        Ours::with(builder.build().expect("a valid container"))
    }
}

impl<P: DynamicPacker> Ours<P> {
    /// An empty packer of a family that is known at compile time, as most programs have it.
    pub fn with(packer: P) -> Self {
        Ours { packer, cost: 0 }
    }

    /// The packer's own account.
    pub fn stats(&self) -> Stats {
        self.packer.stats()
    }
}

impl<P: DynamicPacker<Scalar = u32>> Subject for Ours<P> {
    type Handle = ItemId;

    #[inline]
    fn insert(&mut self, size: &[u32]) -> ItemId {
        let (id, update) = self.packer.insert(size).expect("an item that fits");
        self.cost = std::hint::black_box(&update).cost();
        id
    }

    #[inline]
    fn remove(&mut self, item: ItemId) {
        self.cost = std::hint::black_box(&self.packer.remove(item).expect("a live item")).cost();
    }

    fn cost(&self) -> u64 {
        self.cost
    }
}

/// A subject part of the way through a trace.
#[derive(Clone, Debug)]
pub struct Player<'a, S: Subject> {
    /// The packer.
    pub subject: S,
    trace: &'a Trace,
    handles: Vec<Option<S::Handle>>,
}

impl<'a, S: Subject> Player<'a, S> {
    /// At the start of the trace.
    pub fn new(trace: &'a Trace, subject: S) -> Self {
        Player {
            subject,
            trace,
            handles: vec![None; trace.items()],
        }
    }

    /// Plays the next events of the trace.
    #[inline]
    pub fn play(&mut self, events: &[Event]) {
        for &event in events {
            match event {
                Event::Insert(item) => {
                    self.handles[item as usize] = Some(self.subject.insert(self.trace.size(item)))
                }
                Event::Remove(item) => self
                    .subject
                    .remove(self.handles[item as usize].expect("an item that has arrived")),
            }
        }
    }

    /// Plays the next events, and returns the sum of the costs after each.
    pub fn total_cost(&mut self, events: &[Event]) -> u64 {
        let cost_after = |event| {
            self.play(event);
            self.subject.cost()
        };
        events.chunks(1).map(cost_after).sum()
    }

    /// Plays the whole trace, and returns the mean cost over the mean simple lower bound.
    pub fn ratio(&mut self) -> f64 {
        self.total_cost(&self.trace.events) as f64 / self.trace.simple_bounds().sum::<u64>() as f64
    }
}

/// The quality of one run.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// The mean cost over the mean simple lower bound.
    pub ratio: f64,
    /// The volume migrated for each unit that arrived or departed.
    pub migration: f64,
}

/// Runs one of our packers on a whole trace.
pub fn measure(trace: &Trace, policy: Policy) -> Figures {
    let mut player = Player::new(trace, Ours::new(trace, policy));
    Figures {
        ratio: player.ratio(),
        migration: player.subject.stats().migration_factor(),
    }
}
