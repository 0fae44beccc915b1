// All that passes between whole steps and a `Device`: launches, memory, copies and reductions.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <uct/core/later.hpp>
#include <uct/device/launcher.hpp>
#include <uct/grid/fields.hpp>

namespace uct::detail {

/// Each of `count` indices reduces every `count`-th index of `box`: numbers to their maximum, and
/// anything else by its `+=`.
template <class Source, class Result>
struct Fold {
  Source source;
  Box box;
  Result* results;
  Index count;

  UCT_KERNEL void operator()(Index3 at) const {
    Result all{};
    for (Index n = at.i; n < box.size(); n += count) {
      if constexpr (Precision<Result>) {
        all = max<Result>(all, source(index_in(box, n)));
      } else {
        all += source(index_in(box, n));
      }
    }
    results[at.i] = all;
  }
};

template <class Value>
struct Partials {
  const Value* values;
  UCT_KERNEL Value operator()(Index3 at) const { return values[at.i]; }
};

/// Carries some values to a device that cannot `upload`.
template <class Value>
struct Parcel {
  static constexpr Index most = 1024 / sizeof(Value);

  Value* to;
  Value values[most];

  UCT_KERNEL void operator()(Index3 at) const { to[at.i] = values[at.i]; }
};

template <device::Device Device>
class Queue {
 public:
  explicit Queue(const Device& device) : device_(device) {}
  Queue(const Queue&) = delete;
  Queue& operator=(const Queue&) = delete;

  template <std::invocable<Index3> Functor>
  void operator()(const Box& box, const Functor& functor) const {
    require_fits_kernel<Functor>();
    if (!box.empty()) device_(box, functor);
  }

  [[nodiscard]] bool reaches([[maybe_unused]] const void* address) const {
    if constexpr (requires { device_.reaches(address); }) return device_.reaches(address);
    return true;
  }

  template <class Value>
  View<Value> zeros(Storage<Value>& owner, const Box& box) const {
    const View<Value> view = unset(owner, box);
    (*this)(box, CopyValues<Value>{{}, view});
    return view;
  }

  /// A copy on the device of a dense array of the host, with x fastest.
  template <class Value>
  View<Value> place(Storage<Value>& owner, const Value* values, const Box& box) const {
    const View<Value> placed = unset(owner, box);
    if constexpr (requires { device_.upload(placed.first(), values, std::size_t{}); }) {
      device_.upload(placed.first(), values, bytes_of<Value>(box.size()));
    } else {
      for (Index first = 0; first < box.size(); first += Parcel<Value>::most) {
        const Index count = std::min(box.size() - first, Parcel<Value>::most);
        Parcel<Value> parcel{placed.first() + first, {}};
        std::copy_n(values + first, count, parcel.values);
        (*this)(line_of(count), parcel);
      }
    }
    return placed;
  }

  // These two take views of any strides.

  template <Precision Real>
  void upload(const View<Real>& from, const View<Real>& to, const Box& box) const {
    Storage<Real> staging;
    const View<Real> dense = staging.add(box);
    copy(from, dense, box);
    (*this)(box, CopyValues<Real>{place(staging, dense.first(), box), to});
  }

  template <Precision Real>
  void download(const View<Real>& from, const View<Real>& to, const Box& box) const {
    Storage<Real> staging;
    const View<Real> packed = unset(staging, box);
    const View<Real> dense = staging.add(box);
    (*this)(box, CopyValues<Real>{from, packed});
    device_.download(dense.first(), packed.first(), bytes_of<Real>(box.size()));
    copy(dense, to, box);
  }

  /// The sum of `source(index)`, by `+=`. The device folds the box into many partial results, and
  /// those into a few, which wait in the outbox. The host folds the rest, in a fixed order.
  template <Reducible Result, std::invocable<Index3> Source>
  Later<Result> reduce(const Box& box, const Source& source) {
    static_assert(std::is_trivially_copyable_v<Result> && alignof(Result) <= alignof(double));
    if (box.empty()) return {};
    const Index many = std::min(box.size(), most_partials);
    const Index few = std::min(many, most_sent);
    if (outbox_ == nullptr) outbox_ = unset(lasting_, line_of(outbox_size)).first();
    if (filled_ + words_of<Result>(few) > outbox_size) wait();
    auto* const sent = reinterpret_cast<Result*>(outbox_ + filled_);
    if (many == few) {
      (*this)(line_of(few), Fold<Source, Result>{source, box, sent, few});
    } else {
      if (partials_.box().size() < words_of<Result>(many)) {
        partials_ = {};
        scratch_.clear();
        partials_ = unset(scratch_, line_of(words_of<Result>(many)));
      }
      auto* const partials = reinterpret_cast<Result*>(partials_.first());
      (*this)(line_of(many), Fold<Source, Result>{source, box, partials, many});
      (*this)(line_of(few), Fold<Partials<Result>, Result>{{partials}, line_of(many), sent, few});
    }
    awaited_.push_back(std::make_shared<AnswerOf<Result>>(*this, filled_, few));
    filled_ += words_of<Result>(few);
    return Later<Result>(awaited_.back());
  }

 private:
  static constexpr Index most_partials = 1 << 15, most_sent = 1 << 7, outbox_size = 1 << 16;

  class Answer : public Awaited {
   public:
    virtual void receive(const double* inbox) = 0;
  };

  template <Reducible Result>
  class AnswerOf final : public Answer {
   public:
    AnswerOf(Queue& queue, Index offset, Index count)
        : queue_(&queue), offset_(offset), count_(count) {}

    const void* get() override {
      if (queue_ != nullptr) queue_->wait();
      return &all_;
    }

    void receive(const double* inbox) override {
      for (Index n = 0; n < count_; ++n) {
        Result part;
        std::memcpy(static_cast<void*>(&part),
                    reinterpret_cast<const char*>(inbox + offset_) + bytes_of<Result>(n),
                    sizeof part);
        all_ += part;
      }
      queue_ = nullptr;
    }

   private:
    Queue* queue_;  // until it has answered
    Index offset_, count_;
    Result all_{};
  };

  template <class Value>
  static std::size_t bytes_of(Index count) {
    return static_cast<std::size_t>(count) * sizeof(Value);
  }
  template <class Value>
  static Index words_of(Index count) {
    return divide_up(static_cast<Index>(bytes_of<Value>(count)), sizeof(double));
  }

  template <class Value>
  View<Value> unset(Storage<Value>& owner, const Box& box) const {
    std::shared_ptr<void> memory = device_.allocate(bytes_of<Value>(box.size()));
    if (memory == nullptr)
      throw std::runtime_error(
          message("the device could not allocate ", bytes_of<Value>(box.size()), " bytes"));
    return owner.adopt(std::move(memory), box);
  }

  /// The one place where a step waits for the device.
  void wait() {
    inbox_.resize(static_cast<std::size_t>(filled_));
    device_.download(inbox_.data(), outbox_, bytes_of<double>(filled_));
    for (const std::shared_ptr<Answer>& answer : awaited_) answer->receive(inbox_.data());
    awaited_.clear();
    filled_ = 0;
  }

  Device device_;
  Storage<double> lasting_, scratch_;
  View<double> partials_;
  double* outbox_ = nullptr;
  Index filled_ = 0;
  std::vector<double> inbox_;
  std::vector<std::shared_ptr<Answer>> awaited_;
};

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
