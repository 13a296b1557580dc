//! The pipes to the Python package. A thread reads the requests, so that a stop or a closed pipe acts at once.

use std::fs::File;
use std::io::{self, BufRead, BufWriter, Write};
use std::sync::mpsc::{Receiver, channel};

use super::messages::{Reply, Request};
use super::tables::Tables;
use crate::cli::report::Halt;
use crate::cli::watchdog::Watched;
use crate::cli::{exit, memory};
use crate::support::Interrupt;

pub(super) struct Link {
    requests: Receiver<Request>,
    replies: BufWriter<File>,
    pub tables: Tables,
    pub report: Option<Watched>,
}

impl Link {
    pub fn open(replies: File, interrupt: Interrupt, report: Option<Watched>) -> Self {
        let ((sender, requests), shared) = (channel(), report.clone());
        let read = move || {
            let mut halt = Some(Halt::Error);
            for line in io::stdin().lock().lines().map_while(Result::ok) {
                let request = serde_json::from_str(&line)
                    .unwrap_or_else(|error| exit::fail(exit::FAILED, format_args!("malformed request: {error}")));
                match request {
                    Request::Solve(_) => interrupt.lower(),
                    Request::Stop => interrupt.raise(),
                    Request::End => {
                        halt = None;
                        break;
                    }
                    _ => {}
                }
                let _ = sender.send(request);
            }
            shared.map_or_else(|| exit::with(0), |report| report.lock().finish(halt))
        };
        if std::thread::Builder::new().spawn(read).is_err() {
            memory::exhausted();
        }
        Self { requests, replies: BufWriter::new(replies), tables: Tables::default(), report }
    }

    pub fn request(&self) -> Request {
        self.requests.recv().expect("the thread ends only with the process")
    }

    /// The next request within a call. The package follows a call to its end, so this never starts another.
    pub fn request_in_call(&self, waits: bool) -> Option<Request> {
        if waits { Some(self.request()) } else { self.requests.try_recv().ok() }
    }

    pub fn queue(&mut self, reply: &Reply) {
        let written = serde_json::to_writer(&mut self.replies, reply).map_err(io::Error::from);
        exit::unless_written(written.and_then(|()| self.replies.write_all(b"\n")));
    }

    pub fn flush(&mut self) {
        exit::unless_written(self.replies.flush());
    }

    pub fn send(&mut self, reply: &Reply) {
        self.queue(reply);
        self.flush();
    }

    pub fn fail(&mut self, message: &str) -> ! {
        if let Some(report) = &self.report {
            exit::error(message);
            report.lock().finish(Some(Halt::Error));
        }
        self.send(&Reply::Error(message));
        exit::with(exit::FAILED)
    }
}
