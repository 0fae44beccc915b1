#include "run/output/xdmf.hpp"

#include <sstream>

#include "run/settings/options.hpp"

namespace run {
namespace {

std::string slowest_first(Index3 n) { return message(n.k, ' ', n.j, ' ', n.i); }

std::string item(const std::string& shape, int bytes, const std::string& file,
                 const std::string& dataset) {
  return message(R"(<DataItem Format="HDF" NumberType="Float" Precision=")", bytes,
                 R"(" Dimensions=")", shape, R"(">)", file, ":/", dataset, "</DataItem>");
}

std::string attribute(const std::string& name, const char* type, const std::string& data) {
  return message(R"(  <Attribute Name=")", name, R"(" AttributeType=")", type,
                 R"(" Center="Cell">)", data, "</Attribute>\n");
}

/// The mesh is Cartesian, so a component is named after the grid's own axis, as in velocity_phi.
std::string shown_name(const std::string& name, Geometry geometry) {
  const std::size_t end = name.find('_');
  return end == std::string::npos
             ? name
             : name.substr(0, end + 1) + axis_name(geometry, name.back() - 'x');
}

}  // namespace

std::string xdmf_index(const uct::Grid& domain, const std::map<double, SeriesEntry>& snapshots) {
  const Index3 cells = domain.cells();
  const bool is_curved = has_points(domain);
  const Index3 corners = cells + Index3{1, 1, 1};
  std::ostringstream out;
  out << R"(<?xml version="1.0"?>
<Xdmf Version="2.0"><Domain><Grid Name="uct" GridType="Collection" CollectionType="Temporal">
)";
  for (const auto& [time, entry] : snapshots) {
    const std::string& file = entry.file;
    // Explicit coordinates, because readers disagree on the order of an origin and a spacing.
    out << R"(<Grid Name="uct" GridType="Uniform"><Time Value=")" << to_text(time) << "\"/>\n"
        << R"(  <Topology TopologyType=")" << (is_curved ? "3DSMesh" : "3DRectMesh")
        << R"(" Dimensions=")" << slowest_first(corners) << "\"/>\n"
        << R"(  <Geometry GeometryType=")" << (is_curved ? "XYZ" : "VXVYVZ") << "\">\n";
    if (is_curved)
      out << "    " << item(slowest_first({3 * corners.i, corners.j, corners.k}), 4, file, "points")
          << '\n';
    for (int axis = 0; !is_curved && axis < 3; ++axis)
      out << "    " << item(std::to_string(corners[axis]), 8, file, message("faces/", "xyz"[axis]))
          << '\n';
    out << "  </Geometry>\n";
    for (const std::string name : primitive_names)
      out << attribute(shown_name(name, domain.geometry()), "Scalar",
                       item(slowest_first(cells), 4, file, "cells/" + name));
    for (const std::string name : vector_names) {
      if (entry.has_vectors)
        out << attribute(name, "Vector",
                         item(slowest_first(cells) + " 3", 4, file, "vectors/" + name));
    }
    out << "</Grid>\n";
  }
  out << "</Grid></Domain></Xdmf>\n";
  return out.str();
}

}  // namespace run
