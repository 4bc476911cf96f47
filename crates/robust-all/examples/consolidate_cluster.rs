//! Takes over a half-empty cluster, frees hosts in maintenance windows, and drains one for repair.
//!
//! Run it with `cargo run -p robust-all --example consolidate_cluster`.

use robust_all::{Error, ItemId, MoveLimit, Update, VectorPacker, VectorPlace};
use std::collections::{BTreeMap, BTreeSet};

/// Cores, and GiB of memory.
type Resources = [u32; 2];

const HOST: Resources = [64, 256];
const HOSTS: u32 = 24;
const FLAVOURS: [Resources; 5] = [[2, 8], [4, 32], [8, 16], [8, 64], [16, 32]];
const MIGRATIONS_PER_WINDOW: usize = 12;

/// Stands in for the real cluster: each machine's size and host.
struct Cluster(BTreeMap<ItemId, (Resources, u32)>);

impl Cluster {
    fn hosts(&self) -> BTreeSet<u32> {
        self.0.values().map(|&(_, host)| host).collect()
    }

    /// Carries out the live migrations one at a time. None may overload its host.
    fn migrate(&mut self, update: &Update<VectorPlace>) {
        for step in update.steps() {
            let (_, host) = self.0.get_mut(&step.item).expect("the machine exists");
            assert_eq!(step.from, Some(VectorPlace::new(*host)));
            *host = step.to.bin();
            for (resource, capacity) in HOST.into_iter().enumerate() {
                let guests = self.0.values().filter(|&&(_, host)| host == step.to.bin());
                assert!(guests.map(|(size, _)| size[resource]).sum::<u32>() <= capacity);
            }
        }
        assert_eq!(self.hosts().len() as u64, update.cost());
    }
}

/// Two to four machines on every host.
fn inventory() -> Vec<(Resources, VectorPlace)> {
    let (mut rng, mut machines) = (fastrand::Rng::with_seed(7), Vec::new());
    for host in 0..HOSTS {
        for _ in 0..rng.u8(2..=4) {
            let flavour = FLAVOURS[usize::from(rng.u8(..FLAVOURS.len() as u8))];
            machines.push((flavour, VectorPlace::new(host)));
        }
    }
    machines
}

fn main() -> Result<(), Error> {
    // Deferred: nothing moves unless we ask.
    let mut packer = VectorPacker::builder(HOST)
        .max_bins(HOSTS)
        .deferred(true)
        .build()?;
    let machines = inventory();
    let ids = packer.adopt(machines.clone())?;
    let placed = machines.iter().map(|&(size, place)| (size, place.bin()));
    let mut cluster = Cluster(ids.iter().copied().zip(placed).collect());
    let lower_bound = packer.stats().lower_bound;
    println!(
        "{} machines on {HOSTS} hosts; no packing needs fewer than {lower_bound}",
        ids.len()
    );

    let database = ids[0];
    packer.pin(database)?;

    let window = MoveLimit::unlimited().moves(MIGRATIONS_PER_WINDOW);
    loop {
        let preview = packer.preview_compact(window)?;
        if preview.steps().is_empty() {
            break;
        }
        let update = packer.compact(window)?;
        assert!(update == preview && update.moves() <= MIGRATIONS_PER_WINDOW);
        cluster.migrate(&update);
        println!(
            "a window of {:2} migrations: {} hosts -> {}",
            update.moves(),
            update.cost_before(),
            update.cost()
        );
    }
    assert!(cluster.hosts().len() as u64 <= lower_bound + 2);

    let database_host = cluster.0[&database].1;
    assert_eq!(database_host, machines[0].1.bin(), "a pinned machine stays");
    assert_eq!(packer.drain(database_host), Err(Error::Pinned(database)));

    let faulty = cluster
        .hosts()
        .into_iter()
        .find(|&host| host != database_host);
    let faulty = faulty.expect("there is a second host");
    let update = packer.drain(faulty)?;
    cluster.migrate(&update);
    assert!(!cluster.hosts().contains(&faulty));
    println!("draining host {faulty}: {update}");
    packer.reopen(faulty);
    packer.validate()
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
