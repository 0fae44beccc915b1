// The processes of a run: several under mpirun, otherwise one, which never starts MPI.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <uct/grid/block_links.hpp>
#include <uct/grid/decomposition.hpp>
#include <uct/integrator/options.hpp>

namespace run {

/// Runs `program` on every rank. An exception is printed, ends all ranks and gives status 1.
int launch(int argc, char** argv, const std::function<int()>& program);

namespace ranks {

int count();
int count_on_this_node();
/// The ranks, this one included, that may run on any of its cores.
int count_on_my_cores();
int mine();
inline bool leads() { return mine() == 0; }

void maximum(std::span<double> values);
void sum(std::span<double> values);
void sum(std::span<std::uint64_t> values);
void send_to_leader(std::span<const double> values);
void receive(int from, std::span<double> values);

/// Cuts a domain among the ranks, and sets `options` and `links` to join the blocks. The result
/// must outlive their use.
template <uct::Precision Real>
std::shared_ptr<void> connect(const uct::Grid& domain, const uct::Boundaries& boundaries,
                              int ghosts, uct::Index3 wanted, uct::Options<Real>& options,
                              uct::BlockLinks<Real>& links);

}  // namespace ranks
}  // namespace run
