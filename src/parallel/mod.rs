//! Threads that race on one task, each with an engine of its own. Nothing here knows what the task is.

mod exchange;
mod team;

pub(crate) use exchange::Port;
pub(crate) use team::{ThreadError, Worker, race};
