//! What all connections to one sandbox share.

use crate::faults::Faults;
use crate::registry::Registry;
use crate::settings::{Settings, SettingsError};
use crate::time::Moment;
use epp_types::eppcom::ClId;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

pub(crate) type Clock = Box<dyn Fn() -> SystemTime + Send + Sync>;

pub(crate) struct Shared {
    pub settings: Arc<Settings>,
    clock: Clock,
    /// The state to which a reset returns.
    start: State,
    state: Mutex<State>,
    /// How many sessions each client holds. They outlast a reset.
    sessions: Mutex<HashMap<ClId, usize>>,
}

#[derive(Clone)]
pub(crate) struct State {
    pub registry: Registry,
    pub faults: Faults,
    /// How far the clock has been moved.
    pub clock_offset: Duration,
    /// How many connections there have been. Each draws by its own number.
    pub connections: u64,
}

impl Shared {
    pub fn new(settings: Settings, clock: Clock) -> Result<Self, SettingsError> {
        let settings = Arc::new(settings);
        let start = State {
            registry: Registry::start(Arc::clone(&settings), Moment::of_system(clock()))?,
            faults: Faults(settings.faults.clone()),
            clock_offset: Duration::ZERO,
            connections: 0,
        };
        let state = Mutex::new(start.clone());
        Ok(Self { settings, clock, start, state, sessions: Mutex::default() })
    }

    /// The state, after all that has fallen due by the clock.
    pub fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Moment::of_system((self.clock)()).plus(state.clock_offset);
        state.registry.catch_up(now);
        state
    }

    pub fn reset(&self) {
        *self.state.lock().unwrap_or_else(PoisonError::into_inner) = self.start.clone();
    }

    fn sessions(&self) -> MutexGuard<'_, HashMap<ClId, usize>> {
        self.sessions.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One of the sessions that a client may hold at once. Dropping it frees the place.
pub(crate) struct Seat {
    shared: Arc<Shared>,
    client: ClId,
}

impl Seat {
    /// `None` if the client holds all its sessions.
    pub fn take(shared: &Arc<Shared>, client: &ClId) -> Option<Self> {
        let mut sessions = shared.sessions();
        let held = sessions.get(client).copied().unwrap_or(0);
        if held >= shared.settings.limits.sessions {
            return None;
        }
        sessions.insert(client.clone(), held + 1);
        Some(Self { shared: Arc::clone(shared), client: client.clone() })
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut sessions = self.shared.sessions();
        if let Some(held) = sessions.remove(&self.client).filter(|held| *held > 1) {
            sessions.insert(self.client.clone(), held - 1);
        }
    }
}
