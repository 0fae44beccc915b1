// An inflow of the driver holds the values that the cells along its side had at the start.
#pragma once

#include <map>
#include <uct/grid/fields.hpp>

#include "run/settings/request.hpp"

namespace run {

/// Those layers of cells, by names such as x_low. Every rank has the whole of each.
using Inflows = std::map<std::string, std::shared_ptr<const uct::Fields<double>>>;

/// Makes the layers, by `fill(name, layer)`, and gives them to `boundaries`.
Inflows connect_inflows(const Request& request, uct::Boundaries& boundaries,
                        const std::function<void(const std::string&, const State&)>& fill);

}  // namespace run
