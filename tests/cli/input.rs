//! Input as it really comes, and input that is broken.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Shell, TWO_CHOICES, dagasp, start};

const ALL: [&str; 4] = ["", "a", "a b", "b"];
const SMODELS: &str = "3 2 2 3 0 0\n0\n2 a\n3 b\n0\nB+\n0\nB-\n1\n0\n1\n";

#[test]
fn untidy_copies_read_alike() {
    for text in [TWO_CHOICES, SMODELS] {
        let crlf = text.replace('\n', "\r\n");
        let utf16 =
            |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{crlf}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        gzip.write_all(text.as_bytes()).unwrap();
        let copies = [
            crlf.clone().into_bytes(),
            format!("\u{feff}{text}").into(),
            format!("\n{}", text.replace('\n', "\n\n")).into(),
            text.trim_end().into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            [gzip.finish().unwrap(), vec![0; 600]].concat(),
            ruzstd::encoding::compress_to_vec(text.as_bytes(), ruzstd::encoding::CompressionLevel::Fastest),
        ];
        for copy in copies {
            assert_eq!(dagasp("0", &copy).sorted_answers(), ALL, "{copy:?}");
        }
    }
}

#[test]
#[ignore = "needs bzip2, xz and zstd"]
fn files_from_the_real_compressors_are_read_and_checked() {
    for compress in ["gzip", "bzip2", "xz", "zstd"] {
        let shell = Shell::new();
        assert_eq!(
            shell.run(&format!("{compress} < instances/queens.aspif | tee packed | dagasp 0 -q")).entry("Models"),
            "92"
        );
        assert!([65, 128].contains(&shell.run("head -c -20 packed | dagasp").code));
        let in_parts = format!("split -l 50 --filter={compress} instances/queens.aspif | dagasp 0 -q");
        assert_eq!(shell.run(&in_parts).entry("Models"), "92");
    }
}

#[test]
fn bad_input_names_line_and_cause() {
    let cases = [
        ("", 128, "empty; the grounder may have failed"),
        ("hello\n", 128, "line 1 starts no known format"),
        ("asp 1 0 0\n1 0 1 1 0", 65, "line 2: the input ends"),
        ("asp 1 0 0\n1 0 1 1 0 0\n", 65, "truncated"),
        ("asp 1 0 0\n\n11 0\n0\n", 65, "line 3: unknown"),
        ("asp 1 0 0\n1 0 1 18446744073709551617 0 0\n0\n", 65, "line 2: 18446744073709551617 is out of range"),
        ("asp 1 0 0\n1 0 2000000000 1 0 0\n0\n", 65, "line 2"),
        ("asp 1 0 0\n1 0 1 x 0 0\n0\n", 65, "found 'x'"),
        ("asp 1 0 0\n0\n1 0 1 1 0 0\n0\n", 65, "not incremental"),
        ("asp 1 0 0 incremental\n1 1 1 1 0 0\n0\n1 0 1 1 0 0\n0\n", 65, "line 4: redefinition of atom 1"),
        ("1 2 1 0\n", 65, "truncated"),
        ("p cnf 2 1\n1 3 0\n", 65, "line 2: 3 is out of range"),
        ("p wcnf 2 1 5\n-3 1 0\n", 65, "line 2: -3 is out of range"),
        ("PK\x03\x04", 128, "a zip archive is not read"),
        ("]\0\0\x01", 128, "the .lzma format is not read"),
        ("P*M\x18\x09\0\0\0abc", 128, "the zstd data ends too early"),
    ];
    cases.into_iter().for_each(|(input, code, cause)| dagasp("", input).assert_refused(code, cause));
    dagasp("instances/dags.lp count", "").assert_refused(128, "must be the first argument");
    dagasp("no-such-file", "").assert_refused(128, "no-such-file: cannot open");
    dagasp("instances/dags.aspif instances/queens.aspif", "").assert_refused(128, "--module");
}

#[test]
fn no_prefix_of_a_program_passes_for_one() {
    for text in [TWO_CHOICES, SMODELS] {
        for end in 0..text.trim_end().len() {
            assert!([65, 128].contains(&dagasp("", &text[..end]).code), "{:?}", &text[..end]);
        }
    }
}

#[test]
fn a_large_atom_number_costs_nothing() {
    let shell = Shell::new();
    shell.write("p", "asp 1 0 0\n1 0 1 1000000000 0 0\n4 1 a 1 1000000000\n8 2000000000 7 0\n0\n");
    assert_eq!(shell.run("ulimit -v 400000; dagasp p").answers(), ["a"]);
}

#[test]
fn steps_are_answered_as_they_arrive() {
    let mut child = start("0 -V0");
    let (mut stdin, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    stdin.write_all(b"asp 1 0 0 incremental\n1 0 1 1 0 0\n4 1 a 1 1\n0\n").unwrap();
    assert_eq!(lines.next().unwrap().unwrap(), "a");
    stdin.write_all(b"1 0 1 2 0 1 1\n4 1 b 1 2\n0\n").unwrap();
    assert_eq!(lines.next().unwrap().unwrap(), "a b");
    drop(stdin);
    assert_eq!(child.wait().unwrap().code(), Some(30));
}

#[test]
fn smodels_edges_count_unless_they_are_turned_off() {
    let cycle = SMODELS.replace("2 a", "2 _edge(0,1)").replace("3 b", "3 _edge(1,0)");
    for (flags, count) in
        [("", "3"), ("--parse-ext", "3"), ("--no-parse-ext", "4"), ("--no-parse-ext --parse-ext", "3")]
    {
        let run = dagasp(&format!("0 {flags}"), &cycle);
        assert!(run.entry("Models") == count && run.stderr.is_empty(), "{run:?}");
    }
    assert_eq!(dagasp("count", &cycle).entry("Models"), "3");
}

#[test]
fn theory_atoms_are_free_and_draw_a_warning() {
    let run = dagasp("0", "asp 1 0 0\n9 1 0 1 t\n9 5 1 0 0\n4 1 a 1 1\n0\n");
    assert!(run.sorted_answers() == ["", "a"] && run.stderr.contains("theory atoms"));
}

#[test]
fn a_theory_atom_in_a_head_is_not_free_even_if_its_rule_cannot_fire() {
    let program = "asp 1 0 0\n1 0 1 1 0 0\n9 1 0 1 a\n9 5 2 0 0\n1 0 1 2 0 1 -1\n4 1 h 1 2\n0\n";
    assert_eq!(dagasp("0", program).answers(), [""]);
}

#[test]
fn a_later_rule_is_an_error_for_an_atom_that_was_false_and_defines_one_that_is_new() {
    let steps = |rule: &str| dagasp("", format!("asp 1 0 0 incremental\n1 0 1 3 0 1 -2\n0\n{rule}\n4 1 a 1 1\n0\n"));
    steps("1 0 1 2 0 0").assert_refused(65, "line 4: redefinition of atom 2");
    assert_eq!(steps("1 0 1 1 0 0").answers(), ["", "a"]);
}
