#include "run/system/ranks.hpp"

#include <sched.h>

#include <iostream>
#include <uct/integrator/options.hpp>

#include "problems/require.hpp"
#include "run/system/launcher.hpp"

#ifdef UCT_RUN_HAS_MPI
#include <uct/interop/mpi.hpp>
#endif

namespace run {
namespace {

struct World {
  int count = 1, count_on_node = 1, count_on_cores = 1, mine = 0;
};

World& world() {
  static World instance;
  return instance;
}

#ifdef UCT_RUN_HAS_MPI
int count_sharing_cores([[maybe_unused]] MPI_Comm node) {
#ifdef CPU_AND
  cpu_set_t own{};
  sched_getaffinity(0, sizeof own, &own);
  std::vector<cpu_set_t> masks(static_cast<std::size_t>(world().count_on_node));
  MPI_Allgather(&own, sizeof own, MPI_BYTE, masks.data(), sizeof own, MPI_BYTE, node);
  int sharing = 0;
  for (cpu_set_t& mask : masks) {
    CPU_AND(&mask, &mask, &own);
    sharing += CPU_COUNT(&mask) > 0 ? 1 : 0;
  }
  if (sharing > 0) return sharing;
#endif
  return world().count_on_node;
}

int launch_ranks(int argc, char** argv, const Launcher& launcher,
                 const std::function<int()>& program) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_size(MPI_COMM_WORLD, &world().count);
  MPI_Comm_rank(MPI_COMM_WORLD, &world().mine);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &world().count_on_node);
  world().count_on_cores = count_sharing_cores(node);
  MPI_Comm_free(&node);
  const int status = uct::run_on_all_ranks(MPI_COMM_WORLD, [&] {
    require(
        world().count > 1 || !launcher.started_others, launcher.evidence,
        " says that this is one of several copies, but MPI has not joined them. Use the "
        "launcher of the MPI that this program was built with, such as mpirun or srun --mpi=pmix. "
        "For separate runs, unset that variable");
    return program();
  });
  MPI_Finalize();
  return status;
}

template <class Value>
void reduce(std::span<Value> values, bool add) {
  if (world().count == 1) return;
  MPI_Datatype type = std::same_as<Value, double> ? MPI_DOUBLE : MPI_UINT64_T;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), type,
                add ? MPI_SUM : MPI_MAX, MPI_COMM_WORLD);
}
#else
int launch_ranks(int /*argc*/, char** /*argv*/, const Launcher& launcher,
                 const std::function<int()>& /*program*/) {
  throw std::runtime_error(
      "this program was built without MPI, so it cannot run under a launcher (" +
      launcher.evidence + ")");
}

template <class Value>
void reduce(std::span<Value> /*values*/, bool /*add*/) {}
#endif

}  // namespace

int launch(int argc, char** argv, const std::function<int()>& program) {
  try {
    const std::optional<Launcher> launcher = find_launcher();
    return launcher ? launch_ranks(argc, argv, *launcher, program) : program();
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}

namespace ranks {

int count() { return world().count; }
int count_on_this_node() { return world().count_on_node; }
int count_on_my_cores() { return world().count_on_cores; }
int mine() { return world().mine; }

void maximum(std::span<double> values) { reduce(values, false); }
void sum(std::span<double> values) { reduce(values, true); }
void sum(std::span<std::uint64_t> values) { reduce(values, true); }

void send_to_leader([[maybe_unused]] std::span<const double> values) {
#ifdef UCT_RUN_HAS_MPI
  // Synchronous, so that messages cannot pile up in the leader's memory.
  MPI_Ssend(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
#endif
}

void receive([[maybe_unused]] int from, [[maybe_unused]] std::span<double> values) {
#ifdef UCT_RUN_HAS_MPI
  MPI_Recv(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, from, 0, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
#endif
}

template <uct::Precision Real>
std::shared_ptr<void> connect([[maybe_unused]] const uct::Grid& domain,
                              const uct::Boundaries& boundaries, [[maybe_unused]] int ghosts,
                              [[maybe_unused]] uct::Index3 wanted, uct::Options<Real>& options,
                              uct::BlockLinks<Real>& links) {
#ifdef UCT_RUN_HAS_MPI
  if (count() > 1) {
    auto blocks =
        std::make_shared<uct::MpiDomain>(MPI_COMM_WORLD, domain, boundaries, ghosts, wanted);
    options = blocks->connect(options);
    links = blocks->links<Real>();
    return blocks;
  }
#endif
  options.boundary = boundaries;
  links.fill_axis = [boundaries](const uct::StateView<Real>& state, int axis) {
    boundaries.fill_axis(state, axis);
  };
  return nullptr;
}

template std::shared_ptr<void> connect(const uct::Grid&, const uct::Boundaries&, int, uct::Index3,
                                       uct::Options<double>&, uct::BlockLinks<double>&);
template std::shared_ptr<void> connect(const uct::Grid&, const uct::Boundaries&, int, uct::Index3,
                                       uct::Options<float>&, uct::BlockLinks<float>&);

}  // namespace ranks
}  // namespace run
