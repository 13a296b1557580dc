//! Together with the programs that dagasp is used with.

use crate::support::Shell;

#[test]
#[ignore = "needs gringo"]
fn known_counts_hold_in_both_of_gringos_formats() {
    for (instance, count) in [("dags", "29281"), ("queens", "92"), ("hamiltonian", "720"), ("hamiltonian-edge", "720")]
    {
        for format in ["intermediate", "smodels"] {
            let run =
                Shell::new().run(&format!("gringo -o {format} instances/{instance}.lp | dagasp 0 -q --parse-ext"));
            assert_eq!((run.code, run.entry("Models")), (30, count));
        }
    }
}

#[test]
#[ignore = "needs gringo and clasp"]
fn each_ground_file_answers_as_clasp_does_for_its_encoding() {
    let shell = Shell::new();
    for ground in shell.run("ls instances/*.aspif").stdout.lines() {
        let (ours, encoding) = (shell.run(&format!("dagasp 30000 -q {ground}")), ground.replace(".aspif", ".lp"));
        let theirs = shell.run(&format!("gringo {encoding} | clasp 30000 -q"));
        let key = if theirs.stdout.contains("Optimization") { "Optimization" } else { "Models" };
        assert_eq!((ours.code, ours.entry(key)), (theirs.code, theirs.entry(key)), "{encoding}");
    }
}

#[test]
#[ignore = "needs gringo and clasp"]
fn clasp_and_gringo_read_the_translations() {
    for (via, instance) in [("el", "hamiltonian-edge"), ("acyc", "hamiltonian"), ("acyc+", "hamiltonian")] {
        for tail in ["aspif | clasp", "smodels | clasp --parse-ext", "text | gringo | clasp"] {
            let run = Shell::new()
                .run(&format!("dagasp translate instances/{instance}.aspif --via={via} --to={tail} 0 -q --project"));
            assert_eq!(run.entry("Models"), "720", "{via} {tail}");
        }
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_graph() {
    let run = Shell::new().run("dagasp --outf=3 --dot=g instances/hamiltonian-edge.aspif; dot -Tsvg g");
    assert!(run.code == 0 && run.stderr.is_empty() && run.stdout.contains("next(1,2)"), "{run:?}");
}

#[test]
#[ignore = "needs aspcud and clasp"]
fn aspcud_installs_as_few_packages_as_with_clasp() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut problem = String::new();
    for (package, version) in (0..60).flat_map(|package| [(package, 1), (package, 2)]) {
        problem += &format!("package: p{package}\nversion: {version}\nconflicts: p{package}\n");
        if package < 50 {
            let [a, b, c, d] = [(); 4].map(|()| rng.usize(package + 1..60));
            problem += &format!("depends: p{a} = 1 | p{b} = 2, p{c} | p{d} >= 2\n");
        }
        problem += "\n";
    }
    let shell = Shell::new();
    shell.write("problem.cudf", problem + "request: \ninstall: p0, p1, p2, p3\n");
    let installed = |solver| {
        let run = shell
            .run(&format!("aspcud --solver=$(command -v {solver}) problem.cudf out.cudf paranoid && cat out.cudf"));
        run.stdout.matches("installed: true").count()
    };
    assert!(installed("clasp") > 4);
    assert_eq!(installed("dagasp"), installed("clasp"));
}
