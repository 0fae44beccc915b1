#include "run/system/ranks.hpp"

#include <cstdlib>
#include <iostream>
#include <uct/integrator/options.hpp>

#ifdef UCT_RUN_HAS_MPI
#include <uct/interop/mpi.hpp>
#endif

namespace run {
namespace {

struct World {
  int count = 1, count_on_node = 1, mine = 0;
};

World& world() {
  static World instance;
  return instance;
}

bool under_mpirun() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK"},
                             [](const char* name) { return std::getenv(name) != nullptr; });
}

#ifdef UCT_RUN_HAS_MPI
int launch_ranks(int argc, char** argv, const std::function<int()>& program) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_size(MPI_COMM_WORLD, &world().count);
  MPI_Comm_rank(MPI_COMM_WORLD, &world().mine);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &world().count_on_node);
  MPI_Comm_free(&node);
  const int status = uct::run_on_all_ranks(MPI_COMM_WORLD, program);
  MPI_Finalize();
  return status;
}

template <class Value>
void reduce(std::span<Value> values, bool add) {
  if (world().count == 1) return;
  MPI_Datatype type = std::same_as<Value, double> ? MPI_DOUBLE
                      : sizeof(Value) == 1        ? MPI_UINT8_T
                                                  : MPI_UINT64_T;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), type,
                add ? MPI_SUM : MPI_MAX, MPI_COMM_WORLD);
}
#else
int launch_ranks(int /*argc*/, char** /*argv*/, const std::function<int()>& /*program*/) {
  throw std::runtime_error("this uct-run was built without MPI, so it cannot run under mpirun");
}

template <class Value>
void reduce(std::span<Value> /*values*/, bool /*add*/) {}
#endif

}  // namespace

int launch(int argc, char** argv, const std::function<int()>& program) {
  try {
    return under_mpirun() ? launch_ranks(argc, argv, program) : program();
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}

namespace ranks {

int count() { return world().count; }
int count_on_this_node() { return world().count_on_node; }
int mine() { return world().mine; }

void maximum(std::span<double> values) { reduce(values, false); }
void maximum(std::span<std::uint8_t> values) { reduce(values, false); }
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
