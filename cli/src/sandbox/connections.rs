//! The open connections: how many are served, and how they end when the sandbox stops.

use super::printer::lock;
use std::collections::HashMap;
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How many connections past the limit may be open, to be told so or to finish closing.
const MOST_UNSEATED: usize = 500;
/// A client that closes and connects again can be here before its old connection is seen to end.
const SEAT_WAIT: Duration = Duration::from_millis(200);
/// At the stop: the time for connections to end by themselves, and then for their last messages.
const GRACE: Duration = Duration::from_millis(250);
const LAST_MESSAGES: Duration = Duration::from_secs(5);

pub struct Connections {
    limit: usize,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    open: HashMap<u64, Arc<TcpStream>>,
    seated: usize,
    phase: Phase,
}

#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Phase {
    #[default]
    Serving,
    /// What has arrived is still answered, with no delays.
    Stopping,
    /// Nothing more is read.
    Cutting,
}

/// One open connection. It counts until this is dropped.
pub struct Ticket {
    connections: Arc<Connections>,
    number: u64,
    has_seat: bool,
}

impl Connections {
    pub fn new(limit: usize) -> Arc<Self> {
        Arc::new(Self { limit, state: Mutex::default(), changed: Condvar::new() })
    }

    /// `None` if there is no room even to refuse it.
    pub fn admit(self: &Arc<Self>, number: u64, stream: &Arc<TcpStream>) -> Option<Ticket> {
        let mut state = lock(&self.state);
        if state.open.len() >= self.limit.saturating_add(MOST_UNSEATED) {
            return None;
        }
        state.open.insert(number, Arc::clone(stream));
        let has_seat = state.seated < self.limit;
        state.seated += usize::from(has_seat);
        Some(Ticket { connections: Arc::clone(self), number, has_seat })
    }

    /// Ends all connections, once what their clients have sent is judged.
    pub fn stop(&self) {
        lock(&self.state).phase = Phase::Stopping;
        self.changed.notify_all();
        let mut state = self.wait_while(GRACE, |state| !state.open.is_empty());
        state.phase = Phase::Cutting;
        for stream in state.open.values() {
            _ = stream.shutdown(Shutdown::Read);
        }
        drop(state);
        drop(self.wait_while(LAST_MESSAGES, |state| !state.open.is_empty()));
    }

    fn wait_while(
        &self,
        longest: Duration,
        condition: impl FnMut(&mut State) -> bool,
    ) -> MutexGuard<'_, State> {
        let waited = self.changed.wait_timeout_while(lock(&self.state), longest, condition);
        waited.unwrap_or_else(PoisonError::into_inner).0
    }
}

impl Ticket {
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Whether the connection is within the limit.
    pub fn take_seat(&mut self) -> bool {
        if !self.has_seat {
            let limit = self.connections.limit;
            let mut state = self.connections.wait_while(SEAT_WAIT, |state| state.seated >= limit);
            self.has_seat = state.seated < limit;
            state.seated += usize::from(self.has_seat);
        }
        self.has_seat
    }

    pub fn leave_seat(&mut self) {
        if std::mem::take(&mut self.has_seat) {
            lock(&self.connections.state).seated -= 1;
            self.connections.changed.notify_all();
        }
    }

    /// Waits that long, or until the sandbox stops.
    pub fn sleep(&self, time: Duration) {
        if !time.is_zero() {
            drop(self.connections.wait_while(time, |state| state.phase == Phase::Serving));
        }
    }

    /// Whether it is the sandbox, and not the client, that has ended the input.
    pub fn is_cut_off(&self) -> bool {
        lock(&self.connections.state).phase == Phase::Cutting
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.leave_seat();
        lock(&self.connections.state).open.remove(&self.number);
        self.connections.changed.notify_all();
    }
}
