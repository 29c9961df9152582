//! The predicates written in Rust. Each is one function and one declaration, in the file of its topic.

mod atoms;
mod char_type;
mod control;
mod conversions;
mod created_flags;
mod database;
mod findall;
mod flags;
mod format;
mod globals;
mod grammar;
mod integers;
mod io;
mod lists;
mod messages;
mod modules;
mod operators;
mod order;
mod output;
mod portray;
mod positions;
mod primitives;
mod reflection;
mod solutions;
mod source;
mod statistics;
mod terms;
mod text;
mod variants;
mod write_options;

use crate::machine::Registry;

pub fn declare(registry: &mut Registry) {
    registry.store(positions::Positions::default());
    for declare in [
        atoms::declare,
        char_type::declare,
        control::declare,
        conversions::declare,
        created_flags::declare,
        database::declare,
        findall::declare,
        flags::declare,
        format::declare,
        grammar::declare,
        globals::declare,
        integers::declare,
        io::declare,
        lists::declare,
        messages::declare,
        modules::declare,
        operators::declare,
        order::declare,
        output::declare,
        portray::declare,
        primitives::declare,
        reflection::declare,
        solutions::declare,
        source::declare,
        statistics::declare,
        terms::declare,
        variants::declare,
    ] {
        declare(registry);
    }
}
