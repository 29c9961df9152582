//! The comparisons with other engines that have nothing to do with unfolding.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use crate::engines::Engine;
use crate::table::{Contender, Effort, Kind, Row, Table, program};

/// Where the package `gprolog-doc` puts the classic programs.
const CLASSIC_FOLDER: &str = "/usr/share/doc/gprolog-doc/examples/ExamplesPl";
const CLASSIC_PROGRAMS: &str =
    "crypt boyer browse cal chat_parser ham meta_qsort nand nrev poly_10 queens queensn sendmore tak zebra";

pub fn ordinary() -> Table {
    let rows = ["queens", "takeuchi", "sieve", "search_tree"].map(ordinary_row);
    programs("ordinary", "Four small programs", rows.into())
}

pub fn ordinary_row(name: &str) -> Row {
    Row { label: name.into(), size: None, workload: name.into(), files: vec![program("ordinary")] }
}

pub fn classic(effort: Effort, scratch: &Path) -> Result<Table> {
    let mut table = programs("classic", "The classic programs", Vec::new());
    if !Path::new(CLASSIC_FOLDER).is_dir() {
        table.notes.push("Skipped: gprolog-doc is not installed.".into());
        return Ok(table);
    }
    fs::copy(program("classic"), scratch.join("common.pl"))?;
    for name in CLASSIC_PROGRAMS.split(' ').take(if effort == Effort::Full { usize::MAX } else { 1 }) {
        let file = format!("{name}.pl");
        let text = fs::read_to_string(Path::new(CLASSIC_FOLDER).join(&file))?;
        let text = match name {
            // SWI-Prolog does not let a program define string/1.
            "chat_parser" => text.replace("string(", "question("),
            // GNU Prolog's append/3 is written in C, so all engines get the one that the file defines.
            "nrev" => text.replace("\tappend(", "\tmy_append("),
            _ => text,
        };
        let file = scratch.join(file);
        fs::write(&file, text)?;
        table.rows.push(Row {
            label: name.into(),
            size: None,
            workload: "classic".into(),
            files: vec![file],
        });
    }
    Ok(table)
}

fn programs(id: &str, title: &str, rows: Vec<Row>) -> Table {
    Table {
        id: id.into(),
        title: title.into(),
        kind: Kind::Programs,
        contenders: vec![
            Contender::new("rrvm", Engine::Rrvm, &["--unfold=off"]),
            Contender::new("rrvm bytecode", Engine::Rrvm, &["--unfold=off", "--jit=off"]),
            Contender::new("SWI-Prolog", Engine::Swi, &[]),
            Contender::new("GNU Prolog", Engine::Gnu, &[]),
        ],
        rows,
        speedups: vec![(0, 2), (0, 3), (1, 2)],
        notes: Vec::new(),
    }
}

pub fn products(effort: Effort) -> Table {
    let exponents = if effort == Effort::Full { 20..=24 } else { 12..=13 };
    let rows = exponents.map(|i| Row {
        label: format!("2^{i}"),
        size: Some(f64::from(i).exp2()),
        workload: format!("product(2^{i})"),
        files: vec![program("scale")],
    });
    let kind = Kind::Series { axis: "Bits in each factor" };
    against_swi("products", "One product, against the GMP in SWI-Prolog", kind, rows.collect())
}

pub fn startup() -> Table {
    let row =
        Row { label: "`-q -g true -t halt`".into(), size: None, workload: "true".into(), files: vec![] };
    against_swi("startup", "From the start of the process to its exit", Kind::Startup, vec![row])
}

pub fn facts(effort: Effort, scratch: &Path) -> Result<Table> {
    let mut rows = Vec::new();
    for exponent in if effort == Effort::Full { 4..=6 } else { 2..=3 } {
        let (count, name) = (10_u32.pow(exponent), format!("facts_{exponent}.pl"));
        // Streamed, since a child's peak memory is never reported as less than this process's.
        let mut file = BufWriter::new(File::create(scratch.join(&name))?);
        for i in 1..=count {
            writeln!(file, "item({i}, name_{}, {}).", i % 1000, 7 * i)?;
        }
        file.flush()?;
        rows.push(Row {
            label: format!("10^{exponent}"),
            size: Some(count.into()),
            workload: format!("facts('{name}', {count})"),
            files: vec![program("scale")],
        });
    }
    Ok(against_swi("facts", "Consulting a file of facts", Kind::Loading, rows))
}

fn against_swi(id: &str, title: &str, kind: Kind, rows: Vec<Row>) -> Table {
    Table {
        id: id.into(),
        title: title.into(),
        kind,
        contenders: vec![
            Contender::new("rrvm", Engine::Rrvm, &[]),
            Contender::new("SWI-Prolog", Engine::Swi, &[]),
        ],
        rows,
        speedups: vec![(0, 1)],
        notes: Vec::new(),
    }
}
