#pragma once

#include <functional>

namespace run {

/// Does what the command line of uct-run asks, and returns the exit status.
int run_command(int argc, char** argv);

/// The whole of a driver's `main`: runs `program` on every rank, and exits at once if it fails.
int run_and_flush(int argc, char** argv, const std::function<int()>& program);

}  // namespace run
