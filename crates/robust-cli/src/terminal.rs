//! Notes and progress on standard error, and results that are safe to show.

use crate::text::printable;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Standard output. A terminal gets the control characters in the user's text spelled out.
pub(crate) fn stdout() -> Box<dyn Write> {
    if io::stdout().is_terminal() {
        Box::new(Inert(io::stdout()))
    } else {
        Box::new(io::stdout())
    }
}

/// Each write must hold whole characters.
struct Inert<W>(W);

impl<W: Write> Write for Inert<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes);
        let lines: Vec<_> = text.split('\n').map(printable).collect();
        self.0.write_all(lines.join("\n").as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes a line to standard error. If that is closed there is nobody left to tell.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Says how a file was understood. Files are read twice, so repeats are dropped.
pub(crate) fn note(message: impl Display) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let message = format!("note: {}", printable(&message.to_string()));
    let mut said = SAID.lock().unwrap_or_else(PoisonError::into_inner);
    if !cfg!(test) && said.insert(message.clone()) {
        say(message);
    }
}

/// What a piece of work is measured against.
#[derive(Clone, Copy)]
pub(crate) enum Extent {
    Events(u64),
    Time(Duration),
    /// The work sets the position, in percent.
    Percent,
    Unknown,
    /// Something else is writing to the terminal.
    Hidden,
}

/// Runs `work`, which may advance the bar. The bar shows if standard error is a terminal.
pub(crate) fn with_progress<T>(
    label: &'static str,
    extent: Extent,
    work: impl FnOnce(&ProgressBar) -> T,
) -> T {
    let (length, template) = match extent {
        Extent::Events(events) => (
            events,
            "{msg} [{bar:30}] {human_pos}/{human_len} events, {eta} left",
        ),
        Extent::Time(limit) => (limit.as_millis() as u64, "{msg} [{bar:30}] {elapsed}"),
        Extent::Percent => (100, "{msg} [{bar:30}] {elapsed}"),
        Extent::Unknown | Extent::Hidden => (0, "{msg} {spinner} {elapsed}"),
    };
    let bar = ProgressBar::with_draw_target(Some(length), ProgressDrawTarget::hidden());
    if matches!(extent, Extent::Hidden) || !io::stderr().is_terminal() {
        return work(&bar);
    }
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = bar
        .with_style(style.progress_chars("=> "))
        .with_message(label);
    thread::scope(|scope| {
        let (_running, finished) = mpsc::channel::<()>();
        let bar = &bar;
        scope.spawn(move || draw_until(&finished, bar, extent));
        work(bar)
    })
}

fn draw_until(finished: &mpsc::Receiver<()>, bar: &ProgressBar, extent: Extent) {
    let started = Instant::now();
    let runs_after = |wait| finished.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout);
    if runs_after(PATIENCE) {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    while runs_after(TICK) {
        if let Extent::Time(_) = extent {
            bar.set_position(started.elapsed().as_millis() as u64);
        }
        bar.tick();
    }
    bar.finish_and_clear();
}

#[test]
fn a_terminal_is_sent_no_control_character_but_the_line_feed() {
    let mut terminal = Inert(Vec::new());
    terminal
        .write_all("a\x1b[2J,\u{9b}é\nb\n".as_bytes())
        .unwrap();
    assert_eq!(terminal.0, "a\\u{1b}[2J,\\u{9b}é\nb\n".as_bytes());
}
