//! `bench offline`: the offline packer against the best known values of public instances.

use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder that holds index.csv and the instances it lists.
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    anyhow::bail!("cannot measure {} yet", args.data.display())
}
