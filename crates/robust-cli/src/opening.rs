//! Opening a command's files together, so that they share one scale and one order of columns.

use crate::input::trace::Trace;
use crate::input::{Input, Kind, Request, Table, layout};
use crate::model::Layout;
use crate::options::{PolicyOptions, ReadOptions, RuleOptions, ShapeOptions, StartOptions};
use crate::session::{Policy, Session, saved};
use crate::space::{Draft, Space};
use crate::units::Precision;
use anyhow::{Result, ensure};
use std::path::Path;

/// The options that say what is packed, from where, and how its files are read.
#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct Setting {
    #[command(flatten)]
    pub shape: ShapeOptions,
    #[command(flatten)]
    pub rules: RuleOptions,
    #[command(flatten)]
    pub read: ReadOptions,
}

/// The packing that a run starts from.
pub(crate) enum Origin {
    /// A layout, which is empty unless a file gave one.
    Layout {
        space: Box<Space>,
        size_names: Vec<String>,
        layout: Layout,
    },
    Saved(Box<Session>),
}

impl Setting {
    /// Opens a trace, and what it starts from.
    pub(crate) fn open_trace(
        &self,
        input: &Input,
        start: &StartOptions,
        keep_going: bool,
    ) -> Result<(Origin, Trace)> {
        let open = |problem, dimension, known_sizes: &[String]| {
            Table::open(
                input,
                &Request {
                    kind: Kind::Trace,
                    problem,
                    dimension,
                    options: &self.read,
                    known_sizes,
                    keep_going,
                },
            )
        };
        if let Some(path) = &start.load {
            let session = self.load(path)?;
            let table = open(
                session.space.problem,
                session.space.dimension(),
                &session.size_names,
            )?;
            let trace = Trace::new(table, &session.space);
            return Ok((Origin::Saved(Box::new(session)), trace));
        }
        let draft = Draft::new(&self.shape, &self.rules, &self.read, None)?;
        let table = open(draft.problem, draft.dimension, &[])?;
        let origin = self.open_layout(draft, start.layout.as_deref(), Some(&table))?;
        let trace = Trace::new(table, origin.space());
        Ok((origin, trace))
    }

    /// Opens a starting point that no trace follows.
    pub(crate) fn open_start(&self, start: &StartOptions) -> Result<Origin> {
        match &start.load {
            Some(path) => Ok(Origin::Saved(Box::new(self.load(path)?))),
            None => self.open_layout(
                Draft::new(&self.shape, &self.rules, &self.read, None)?,
                start.layout.as_deref(),
                None,
            ),
        }
    }

    fn load(&self, path: &Path) -> Result<Session> {
        let session = saved::load(&Input::open(path, None, true)?)?;
        session
            .space
            .confirm(&self.shape, &self.rules, &self.read)?;
        Ok(session)
    }

    fn open_layout(
        &self,
        draft: Draft,
        path: Option<&Path>,
        trace: Option<&Table>,
    ) -> Result<Origin> {
        let mut size_names = trace.map(Table::size_names).unwrap_or_default();
        let mut precision = trace.map_or_else(
            || Precision::new(draft.dimension),
            |trace| trace.precision.clone(),
        );
        let (problem, dimension) = (draft.problem, draft.dimension);
        let request = Request {
            kind: Kind::Layout,
            problem,
            dimension,
            options: &self.read,
            known_sizes: &size_names,
            keep_going: false,
        };
        let table = path
            .map(|path| Table::open(&Input::open(path, self.read.encoding, false)?, &request))
            .transpose()?;
        if let Some(table) = &table {
            precision.merge(&table.precision);
            if size_names.is_empty() {
                size_names = table.size_names();
            }
        }
        if let Some(trace) = trace.filter(|_| size_names.is_empty()) {
            return Err(trace.wrong_sizes(&[], dimension).into());
        }
        let space = draft.finish(precision)?;
        let layout = table
            .map(|table| layout::read(table, &space))
            .transpose()?
            .unwrap_or_default();
        Ok(Origin::Layout {
            space: Box::new(space),
            size_names,
            layout,
        })
    }
}

impl Origin {
    pub(crate) fn space(&self) -> &Space {
        match self {
            Origin::Layout { space, .. } => space,
            Origin::Saved(session) => &session.space,
        }
    }

    /// A packer that holds the starting point.
    pub(crate) fn session(&self, options: &PolicyOptions) -> Result<Session> {
        match self {
            Origin::Layout {
                space,
                size_names,
                layout,
            } => Session::start(space, Policy::new(options), size_names, layout),
            Origin::Saved(session) => session
                .policy
                .confirm(options)
                .map(|()| (**session).clone()),
        }
    }
}

/// Refuses a command line on which two files are standard input.
pub(crate) fn one_standard_input<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let count = paths
        .into_iter()
        .filter(|path| *path == Path::new("-"))
        .count();
    ensure!(count <= 1, "only one file can be standard input (-)");
    Ok(())
}
