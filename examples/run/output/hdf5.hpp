// The little of HDF5 that the driver uses. It is the C interface: parallel builds often lack the
// other.
#pragma once

#include <hdf5.h>

#include <stdexcept>
#include <string>
#include <uct/grid/view.hpp>
#include <utility>
#include <vector>

#include "run/system/files.hpp"

namespace run::hdf5 {

struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Owns anything that HDF5 has opened.
class Handle {
 public:
  /// Throws an Error with HDF5's own reason if `id` says that a call failed.
  explicit Handle(hid_t id);
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  Handle& operator=(Handle&&) = delete;
  ~Handle();

  operator hid_t() const { return id_; }
  /// Unlike the destructor, this reports a failure to write.
  void close_file();

 private:
  hid_t id_;
};

bool is_hdf5(const Path& path);
Handle open_file(const Path& path);
Handle create_file(const Path& path);
Handle open(hid_t parent, const std::string& name);
Handle create_group(hid_t parent, const std::string& name);

std::vector<std::string> names_in(hid_t group);
bool is_dataset(hid_t object);
/// Real numbers or integers, of any width and byte order.
bool holds_numbers(hid_t dataset);
/// The relative precision of the dataset's type, or zero for integers.
double round_off(hid_t dataset);

bool has_attribute(hid_t object, const char* name);
void put(hid_t object, const char* name, double value);
void put(hid_t object, const char* name, std::int64_t value);
void put(hid_t object, const char* name, const std::string& text);
double get_number(hid_t object, const char* name);
std::int64_t get_count(hid_t object, const char* name);
std::string get_text(hid_t object, const char* name);

/// With the slowest axis first.
using Shape = std::vector<hsize_t>;
Shape zyx(uct::Index3 extents);
Shape shape_of(hid_t dataset);
/// The extents of the last three axes. A missing axis has length 1.
uct::Index3 extents_of(hid_t dataset);

Handle create_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape);
void write_numbers(hid_t parent, const std::string& name, const std::vector<double>& values);
std::vector<double> read_numbers(hid_t dataset);
/// `values` is dense, and indexed as the dataset is. A fourth axis of the dataset lies along x.
void write_part(hid_t dataset, const uct::View<double>& values);
/// Fills such a view. A dataset of fewer than three axes lacks the slowest.
void read_part(hid_t dataset, const uct::View<double>& values);

}  // namespace run::hdf5
