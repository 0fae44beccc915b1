// uct-amrex: the driver's problems on an adaptive mesh. docs/amrex.md describes it.
#include <AMReX_ParmParse.H>
#include <unistd.h>

#include "inputs.hpp"
#include "options.hpp"
#include "problems.hpp"
#include "run.hpp"
#include "run/commands.hpp"
#include "run/settings/options.hpp"
#include "run/system/machine.hpp"
#include "run/system/ranks.hpp"

namespace run::adaptive {
namespace {

/// AMReX is quiet, and leaves SIGINT to us, unless the inputs say otherwise.
void set_amrex_defaults() {
  amrex::ParmParse table;
  for (const char* name : {"amrex.verbose", "amrex.handle_sigint", "tiny_profiler.enabled"}) {
    if (!table.contains(name)) table.add(name, 0);
  }
}

[[noreturn]] void throw_amrex_error(const char* text) {
  throw std::runtime_error(message("AMReX: ", text != nullptr && *text != 0 ? text : "see above"));
}

/// AMReX reads only UTF-8 with plain spaces, so it gets a copy of a file that an editor has saved
/// otherwise.
class PlainCopy {
 public:
  explicit PlainCopy(char*& argument) {
    if (!std::filesystem::is_regular_file(argument)) return;
    std::string text = read_text(argument);
    constexpr std::string_view no_break_space = "\xc2\xa0";
    for (std::size_t at = 0; (at = text.find(no_break_space, at)) != std::string::npos;)
      text.replace(at, no_break_space.size(), " ");
    std::ostringstream bytes;
    bytes << std::ifstream(argument, std::ios::binary).rdbuf();
    if (text == bytes.str()) return;
    path_ = std::filesystem::temp_directory_path() / "uct-inputs-XXXXXX";
    const int file = mkstemp(path_.data());
    require(file >= 0, argument, " must be saved as UTF-8, with no byte-order mark");
    close(file);
    write_text(path_, text);
    argument = path_.data();
  }
  PlainCopy(const PlainCopy&) = delete;
  PlainCopy& operator=(const PlainCopy&) = delete;
  ~PlainCopy() { std::remove(path_.c_str()); }

 private:
  std::string path_;
};

void start_amrex(int argc, char** argv) {
  // AMReX would ignore the inputs after either.
  require(argc == 1 || argv[1][0] != '-', "unexpected argument '", argc > 1 ? argv[1] : "",
          "': inputs are written as name=value; see --help");
  std::vector<char*> arguments(argv, argv + argc + 1);
  require(std::count(argv, argv + argc, std::string_view("--")) == 0, "unexpected argument '--'");
  std::optional<PlainCopy> copy;
  if (argc > 1) copy.emplace(arguments[1]);
  // Boxes are mostly too small to share among threads.
  if (std::getenv("OMP_NUM_THREADS") == nullptr) use_threads(1);
  catch_signals();
  char** first = arguments.data();
  amrex::Initialize(argc, first, true, MPI_COMM_WORLD, set_amrex_defaults, std::cout, std::cerr,
                    throw_amrex_error);
  require(amrex::ParallelDescriptor::NProcs() == ranks::count(), "AMReX has ",
          amrex::ParallelDescriptor::NProcs(), " of the ", ranks::count(),
          " ranks: build AMReX and uct with the same MPI");
}

int run_amrex(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (!words.empty() && (words[0] == "--help" || words[0] == "-h")) {
    const Problem* problem = words.size() > 1 ? &adaptive_problem(normalised(words[1])) : nullptr;
    if (ranks::leads()) std::cout << help_of(problem);
    return 0;
  }
  start_amrex(argc, argv);
  const double started = amrex::second();
  const Plan plan = [] {
    try {
      return make_plan();
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(with_input_names(error.what()));
    }
  }();
  const int status = run_plan(plan, started);
  amrex::Finalize();
  return status;
}

}  // namespace
}  // namespace run::adaptive

int main(int argc, char** argv) {
  return run::run_and_flush(argc, argv, [&] { return run::adaptive::run_amrex(argc, argv); });
}
