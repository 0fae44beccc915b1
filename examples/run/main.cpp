// uct-run: the paper's problems, from the command line.
#include "run/commands.hpp"

int main(int argc, char** argv) { return run::run_command(argc, argv); }
