//! The `dagasp` command.

fn main() {
    dagasp::command_line()
}
