fn main() {
    let args: Vec<String> = std::env::args().collect();
    rrvm::smoke(&args[2..], &args[1], std::env::var_os("STRESS").is_some());
}
