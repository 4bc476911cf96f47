//! Opening a command's files together, so that they share one scale and one order of columns.

use crate::capacity::Limit;
use crate::draft::Draft;
use crate::input::benchmark::{Benchmark, Format};
use crate::input::bins::BinsFile;
use crate::input::items::ItemList;
use crate::input::trace::Trace;
use crate::input::{Input, Kind, Request, Table, layout};
use crate::model::Layout;
use crate::options::{PolicyOptions, Setting, StartOptions};
use crate::policy::Policy;
use crate::saved;
use crate::session::Session;
use crate::space::{Problem, Space};
use crate::units::Precision;
use anyhow::{Context, Result, ensure};
use std::path::Path;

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
        if let Some(path) = &start.load {
            let session = self.load(path)?;
            let limits = session.space.limits();
            let request = Request {
                known_sizes: &session.size_names,
                has_bins: session.space.priced().is_some(),
                keep_going,
                ..self.request(Kind::Trace, session.space.problem, &limits)
            };
            let table = Table::open(input, &request)?;
            let trace = Trace::new(table, &session.space);
            return Ok((Origin::Saved(Box::new(session)), trace));
        }
        let draft = Draft::new(self, None)?;
        let table = Table::open(
            input,
            &Request {
                keep_going,
                ..self.request(Kind::Trace, draft.problem, &draft.limits)
            },
        )?;
        let origin = self.open_layout(draft, start.layout.as_deref(), Some(&table))?;
        let trace = Trace::new(table, origin.space());
        Ok((origin, trace))
    }

    /// Opens a starting point that no trace follows.
    pub(crate) fn open_start(&self, start: &StartOptions) -> Result<Origin> {
        match &start.load {
            Some(path) => Ok(Origin::Saved(Box::new(self.load(path)?))),
            None => self.open_layout(Draft::new(self, None)?, start.layout.as_deref(), None),
        }
    }

    /// Reads the items for `pack`. `instance` picks one out of a .2bp file that holds several.
    pub(crate) fn read_items(
        &self,
        input: &Input,
        format: Option<Format>,
        instance: Option<u64>,
    ) -> Result<ItemList> {
        let has_fleet = self.shape.bins.is_some() || self.read.has_rules();
        ensure!(
            !has_fleet || format.is_none_or(|format| format == Format::Csv),
            "a fleet's items must be in CSV, since its resources go by name"
        );
        let is_table = self.read.header || self.read.no_header || has_fleet;
        let format = match format.or(is_table.then_some(Format::Csv)) {
            Some(format) => format,
            None => Format::detect(input, self.shape.capacity.as_deref())?,
        };
        if format != Format::Csv {
            return Benchmark::read(input, format, instance)?.into_items(self);
        }
        let name = input.name();
        ensure!(
            instance.is_none(),
            "--instance is for .2bp files, but {name} is read as CSV"
        );
        let draft = Draft::new(self, None);
        let draft = match self.shape.capacity.is_some() || has_fleet {
            true => draft?,
            false => draft.with_context(|| {
                format!("{name} is read as CSV (--format names another format)")
            })?,
        };
        let table = Table::open(
            input,
            &self.request(Kind::Items, draft.problem, &draft.limits),
        )?;
        let mut list = ItemList::new(draft.finish(table.precision.clone())?, table.size_names())?;
        list.read(table)?;
        Ok(list)
    }

    fn request<'a>(&'a self, kind: Kind, problem: Problem, limits: &'a [Limit]) -> Request<'a> {
        Request {
            kind,
            problem,
            limits,
            options: &self.read,
            known_sizes: &[],
            has_bins: self.shape.bins.is_some(),
            keep_going: false,
        }
    }

    pub(crate) fn read_bins(&self) -> Result<Option<BinsFile>> {
        let read = |path| {
            Ok(BinsFile::read(
                &Input::open(path, self.read.encoding, false)?,
                &self.read,
            )?)
        };
        self.shape.bins.as_deref().map(read).transpose()
    }

    fn load(&self, path: &Path) -> Result<Session> {
        let mut session = saved::load(&Input::open(path, None, true)?)?;
        session.space.confirm(self, &session.size_names)?;
        if let Some(bins) = self.read_bins()? {
            session.add_hosts(bins)?;
        }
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
        let request = Request {
            known_sizes: &size_names,
            ..self.request(Kind::Layout, draft.problem, &draft.limits)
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
            return Err(trace.lacks_sizes(draft.dimension).into());
        }
        let space = draft.finish(precision)?;
        let layout = table
            .map(|table| layout::read(table, &space))
            .transpose()?
            .unwrap_or_else(|| Layout::empty(&space));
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
