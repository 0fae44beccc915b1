// The little of HDF5 that snapshots use.
#pragma once

#include <H5Cpp.h>

#include <array>
#include <string>
#include <uct/grid/box.hpp>

namespace run::hdf5 {

inline void start() { H5::Exception::dontPrint(); }

inline H5::StrType text_type() {
  H5::StrType type(H5::PredType::C_S1, H5T_VARIABLE);
  type.setCset(H5T_CSET_UTF8);
  return type;
}

template <class Value>
const H5::PredType& type_of() {
  return std::same_as<Value, double> ? H5::PredType::NATIVE_DOUBLE : H5::PredType::NATIVE_INT64;
}

template <class Value>
  requires std::same_as<Value, double> || std::same_as<Value, std::int64_t>
void put(const H5::H5Object& object, const char* name, Value value) {
  object.createAttribute(name, type_of<Value>(), H5::DataSpace()).write(type_of<Value>(), &value);
}

inline void put(const H5::H5Object& object, const char* name, const std::string& text) {
  object.createAttribute(name, text_type(), H5::DataSpace()).write(text_type(), text);
}

template <class Value>
Value get(const H5::H5Object& object, const char* name) {
  const H5::Attribute attribute = object.openAttribute(name);
  if (attribute.getSpace().getSimpleExtentNpoints() != 1)
    throw H5::AttributeIException("get", std::string(name) + " is not a single value");
  Value value{};
  if constexpr (std::same_as<Value, std::string>) {
    attribute.read(attribute.getStrType(), value);
  } else {
    attribute.read(type_of<Value>(), &value);
  }
  return value;
}

/// HDF5 lists the slowest axis first.
inline std::array<hsize_t, 3> zyx(uct::Index3 n) {
  return {static_cast<hsize_t>(n.k), static_cast<hsize_t>(n.j), static_cast<hsize_t>(n.i)};
}

inline H5::DataSpace space_of(uct::Index3 extents) { return {3, zyx(extents).data()}; }

inline H5::DataSpace part_of(const H5::DataSpace& whole, const uct::Box& box) {
  H5::DataSpace part;
  part.copy(whole);
  part.selectHyperslab(H5S_SELECT_SET, zyx(box.extents()).data(), zyx(box.lower).data());
  return part;
}

}  // namespace run::hdf5
