//! The `dagasp` command.

#[global_allocator]
static ALLOCATOR: dagasp::CommandLineAllocator = dagasp::CommandLineAllocator;

fn main() {
    dagasp::command_line()
}
