//! Tests of the real binary, each with its own process on a free loopback port.

#![cfg(unix)]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod access;
mod advice;
mod cabs;
mod commands;
mod connections;
mod drivers;
mod errors;
mod events;
mod fleet;
mod fleet_limits;
mod keys;
mod limits;
mod manual;
mod memory;
mod objectives;
mod observability;
mod openapi;
mod osrm_faults;
mod osrm_real;
mod oversized;
mod page;
mod period_cache;
mod periods;
mod queues;
mod rebuild;
mod recommend;
mod release;
mod replicas;
mod settings;
mod shutdown;
mod streets;
mod support;
mod warnings;
mod watch;
