//! The lemmas on the online algorithms' containers and slots, worked out from where items lie.

use super::constants::Policy;
use super::spec::{Kind, Spec};
use super::statement::{Findings, Statement};
use super::subject::Spot;
use robust_core::Bound;
use std::collections::HashMap;

/// The containers of one type, in cells.
#[derive(Default)]
struct Shelves {
    height: u64,
    volume: u128,
}

/// A bin or layer, and the halves chosen on the way to a slot: the axes cut, and on which of them
/// the upper half was taken.
type Node = usize;
type Choice = (u32, Option<u32>);

pub(super) struct Lemmas<'a> {
    spec: &'a Spec,
    kind: Kind,
    frontier: u64,
    /// By height; `None` for the wide items.
    shelves: HashMap<Option<u64>, Shelves>,
    roots: HashMap<u64, Node>,
    /// The slots that hold an item somewhere within. A choice without a half marks a cut slot.
    nodes: HashMap<(Node, Choice), Node>,
    /// The number of empty slots, by owner and class.
    empty: HashMap<(Vec<u64>, u32), u32>,
}

impl<'a> Lemmas<'a> {
    pub(super) fn new(spec: &'a Spec, policy: Policy, frontier: u64) -> Self {
        Lemmas {
            spec,
            kind: spec.online_kind(policy),
            frontier,
            shelves: HashMap::new(),
            roots: HashMap::new(),
            nodes: HashMap::new(),
            empty: HashMap::new(),
        }
    }

    /// Takes note of an arrival. `frontier` and `tallest` are as it has left them.
    pub(super) fn check(
        &mut self,
        spot: &Spot,
        frontier: u64,
        tallest: u64,
        findings: &mut Findings,
    ) {
        let spec = self.spec;
        let at: Vec<u64> = spot.at.iter().map(|at| at / spec.grid.alignment).collect();
        let sides: Vec<u64> = spot.size.iter().map(|&side| spec.cells(side)).collect();
        let classes = sides.iter().zip(&spec.room).take(spec.closed_axes());
        let classes: Vec<u32> = classes.map(|(side, room)| (room / side).ilog2()).collect();
        let corners = f64::from(1 << classes.len());
        let (lemma, most_empty, allowed) = match self.kind {
            Kind::FlatStrip | Kind::TurningStrip => {
                return self.check_shelves(&sides, frontier, tallest, findings);
            }
            Kind::FlatBin | Kind::TurningBin => (
                Statement::Lemma16,
                self.take_slot(spot.bin, &at, &classes),
                3.0,
            ),
            Kind::CubeBin => (
                Statement::Lemma24,
                self.take_slot(spot.bin, &at, &classes),
                corners - 1.0,
            ),
            Kind::Bin => (
                Statement::Lemma21,
                self.take_slab(spot.bin.into(), 0, &at, &classes),
                1.0,
            ),
            Kind::Strip => {
                let (bottom, height) =
                    (at[classes.len()], sides[classes.len()].next_power_of_two());
                (
                    Statement::Lemma21,
                    self.take_slab(bottom, height, &at, &classes),
                    1.0,
                )
            }
            Kind::CubeStrip | Kind::Vector => return,
        };
        findings
            .on(lemma)
            .at_most(most_empty.into(), Bound::new(allowed, 0.0), 1.0);
    }

    /// Lemma 10. An arrival that raises the frontier has opened a container of its own type.
    fn check_shelves(
        &mut self,
        sides: &[u64],
        frontier: u64,
        tallest: u64,
        findings: &mut Findings,
    ) {
        let width = self.spec.room[0];
        let class = (2 * sides[0] <= width).then(|| sides[1].next_power_of_two());
        let shelves = self.shelves.entry(class).or_default();
        shelves.height += frontier - std::mem::replace(&mut self.frontier, frontier);
        shelves.volume += u128::from(sides[0]) * u128::from(sides[1]);
        let bound = Bound::new(4.0, 4.0 * class.unwrap_or(tallest) as f64);
        findings.on(Statement::Lemma10).at_most(
            shelves.height as f64,
            bound,
            shelves.volume as f64 / width as f64,
        );
    }

    /// A square or cube slot, of the class of the item's longest side. Each bin counts its own.
    fn take_slot(&mut self, bin: u32, at: &[u64], classes: &[u32]) -> u32 {
        let class = classes.iter().copied().min().unwrap_or(0);
        let mut node = self.root(bin.into());
        self.descend(&mut node, (1 << at.len()) - 1, class, at, &[bin.into()])
    }

    /// A slab on each axis in turn. Each prefix of classes counts its own, over all containers.
    fn take_slab(&mut self, container: u64, height: u64, at: &[u64], classes: &[u32]) -> u32 {
        let (mut node, mut prefix, mut most_empty) = (self.root(container), vec![height], 0);
        for (axis, &class) in classes.iter().enumerate() {
            most_empty = most_empty.max(self.descend(&mut node, 1 << axis, class, at, &prefix));
            prefix.push(class.into());
        }
        most_empty
    }

    fn root(&mut self, container: u64) -> Node {
        let fresh = self.roots.len() + self.nodes.len();
        *self.roots.entry(container).or_insert(fresh)
    }

    /// The child, and whether it is new.
    fn child(&mut self, node: Node, choice: Choice) -> (Node, bool) {
        let fresh = self.roots.len() + self.nodes.len();
        let child = *self.nodes.entry((node, choice)).or_insert(fresh);
        (child, child == fresh)
    }

    /// Halves `node` on the set `axes`, `class` times, towards the point `at`. Returns the most
    /// empty slots that `owner` has of any class on the way.
    fn descend(
        &mut self,
        node: &mut Node,
        axes: u32,
        class: u32,
        at: &[u64],
        owner: &[u64],
    ) -> u32 {
        let mut spans: Vec<(u64, u64)> = self.spec.room.iter().map(|&side| (0, side)).collect();
        let mut most_empty = 0;
        for level in 1..=class {
            let mut uppers = 0;
            for (axis, (start, end)) in spans.iter_mut().enumerate() {
                let middle = *start + (*end - *start) / 2;
                if axes >> axis & 1 == 1 && at[axis] >= middle {
                    (*start, uppers) = (middle, uppers | 1 << axis);
                } else {
                    *end = middle;
                }
            }
            let (_, is_cut_now) = self.child(*node, (axes, None));
            let (child, was_empty) = self.child(*node, (axes, Some(uppers)));
            let empty = self.empty.entry((owner.to_vec(), level)).or_default();
            *empty += u32::from(is_cut_now) << axes.count_ones();
            *empty -= u32::from(was_empty);
            (*node, most_empty) = (child, most_empty.max(*empty));
        }
        most_empty
    }
}
