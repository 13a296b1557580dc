//! Scripts in source text, under each real grounder.
#![cfg(target_os = "linux")]

use crate::support::{Run, Shell};

/// The start of a command for each way to pick a grounder, and whether that one has Lua.
const GROUNDERS: [(&str, bool); 5] = [
    ("dagasp", true),
    ("dagasp --grounder=clingo", true),
    ("dagasp --grounder=./wrapper", true),
    ("PATH=$PWD/bin:$(dirname \"$(command -v python3)\") dagasp", false),
    ("dagasp --grounder='python3 -m clingo'", false),
];

fn python(code: &str) -> String {
    format!("#script (python)\n{code}\n#end.\n")
}

fn lua(code: &str) -> String {
    format!("#script (lua)\n{code}\n#end.\n")
}

/// Solves the source, alone and as an included file, under each grounder that has its languages.
fn solve_everywhere(shell: &Shell, source: &str, is_right: impl Fn(&Run) -> bool) {
    solve_everywhere_by(shell, "0", source, is_right);
}

fn solve_everywhere_by(shell: &Shell, flags: &str, source: &str, is_right: impl Fn(&Run) -> bool) {
    shell.write("wrapper", "#!/bin/bash\ngringo \"$@\"\n");
    shell.run("chmod +x wrapper; mkdir -p library");
    shell.write("library/source.lp", source);
    shell.write("outer.lp", "#include \"source.lp\".");
    for (dagasp, _) in GROUNDERS.iter().filter(|(_, has_lua)| *has_lua || !source.contains("(lua)")) {
        for file in ["library/source.lp", "outer.lp"] {
            let run = shell.run(&format!("CLINGOPATH=library {dagasp} {flags} {file}"));
            assert!(is_right(&run), "{dagasp} {file}\n{source}\n{run:?}");
        }
    }
}

#[test]
#[ignore = "needs gringo, and clingo for Python"]
fn a_main_that_python_cannot_take_over_is_refused_however_it_is_made() {
    let shell = Shell::new();
    for script in [
        python("def main(prg):\n    prg.ground([('base', [])])\n    go = prg.solve\n    go()"),
        python("globals()['ma' + 'in'] = lambda prg: None"),
        python("class Loop:\n    def __call__(self, prg):\n        while True: pass\nmain = Loop()"),
        lua("_G['ma' .. 'in'] = function(prg) prg:ground({{'base', {}}}) prg['solve'](prg) end"),
    ] {
        solve_everywhere_by(&shell, "--proof=proof", &format!("{{a; b}}.\n{script}"), |run| {
            let names_the_way = run.stderr.contains("python -m dagasp");
            run.code == 128 && run.stderr.contains("source.lp:2: this script has a 'main'") && names_the_way
        });
    }
}

#[test]
#[ignore = "needs gringo, and clingo for Python"]
fn what_only_looks_like_a_main_is_ground() {
    let method = "class Tool:\n    def main(self):\n        self.solve()\nmain = 3";
    for script in [python(method), lua("local function main(prg) prg:solve() end")] {
        solve_everywhere(&Shell::new(), &format!("{script}{{a; b}}."), |run| run.answers().len() == 4);
    }
}

#[test]
#[ignore = "needs gringo, and clingo for Python"]
fn what_a_script_prints_reaches_the_user_and_not_the_program() {
    let in_python = "import ctypes, os, sys
print('asp 1 0 0')
def f(x):
    if x.number % 1000 == 0:
        print('by print')
        sys.stdout.buffer.write(b'by buffer\\n')
        os.write(1, b'by write\\n')
        os.system('echo by child')
        ctypes.CDLL(None).puts(b'by C')
        print('unfinished', end='')
    return x";
    let in_lua = "print('asp 1 0 0')
function f(x)
    if x.number % 1000 == 0 then
        print('by print')
        io.write('by buffer\\n')
        io.stdout:write('by write\\n')
        os.execute('echo by child')
        local pipe = io.popen('cat', 'w') pipe:write('by C\\n') pipe:close()
        io.write('unfinished')
    end
    return x
end";
    for script in [python(in_python), lua(in_lua)] {
        solve_everywhere(&Shell::new(), &format!("{script}p(@f(1..3000))."), |run| {
            let prints = ["by print", "by buffer", "by write", "by child", "by C", "unfinished"];
            let has_all = prints.iter().all(|print| run.stderr.matches(print).count() == 3);
            has_all && run.code == 30 && run.answers()[0].split(' ').count() == 3000
        });
    }
}

#[test]
#[ignore = "needs gringo, and clingo for Python"]
fn the_working_folder_lends_modules_to_scripts_and_not_to_the_grounder() {
    let shell = Shell::new();
    let names = shell.run("python3 -c 'import sys; print(*sys.stdlib_module_names)'").stdout;
    for name in names.split_whitespace().chain(["clingo", "cffi", "_cffi_backend"]) {
        shell.write(&format!("{name}.py"), "open('has run', 'a').write(__name__ + ' ')\n");
    }
    shell.write("own.py", "def f(x): return x\n");
    solve_everywhere(&shell, "p(1).", |run| run.answers() == ["p(1)"]);
    solve_everywhere(&shell, &(python("import clingo\nfrom own import f") + "p(@f(1))."), |run| {
        run.answers() == ["p(1)"]
    });
    solve_everywhere(&shell, &(python("def f(x): return 1 // 0") + "p(@f(1))."), |run| {
        run.code == 65 && run.stderr.contains("ZeroDivisionError")
    });
    assert_eq!(shell.run("cat 'has run'").stdout, "");
}

#[test]
#[ignore = "needs gringo, and clingo for Python"]
fn a_source_without_statements_has_the_empty_answer_set() {
    for source in ["", " \n\n", "\u{feff}", "% nothing", "%* nothing\n*%\n"] {
        solve_everywhere(&Shell::new(), source, |run| run.code == 30 && run.answers() == [""]);
    }
}

#[test]
#[ignore = "needs clingo for Python"]
fn a_language_that_the_grounder_lacks_is_blamed_on_the_users_script() {
    let shell = Shell::new();
    shell.write("a.lp", format!("a.\n{}", lua("x = 1")));
    let run = shell.run("dagasp a.lp --grounder='python3 -m clingo'");
    assert!(run.code == 65 && run.stderr.starts_with("a.lp:2: error: lua support"), "{run:?}");
}
