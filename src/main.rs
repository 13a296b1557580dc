fn main() {
    dagasp::command_line()
}
