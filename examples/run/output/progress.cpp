#include "run/output/progress.hpp"

#include <unistd.h>

#include <iomanip>
#include <iostream>

namespace run {
namespace {

constexpr const char* clear_line = "\r\x1b[K";

std::string duration_text(double seconds) {
  if (seconds > 1e8) return "years";
  const auto whole = std::llround(seconds);
  if (whole < 100) return message(whole, " s");
  if (whole < 6000) return message(whole / 60, " min ", whole % 60, " s");
  return message(whole / 3600, " h ", whole / 60 % 60, " min");
}

}  // namespace

Progress::Progress(const Record& record, const Settings& settings, bool shown)
    : record_(record),
      settings_(settings),
      shown_(shown),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      start_time_(record.time),
      start_steps_(static_cast<double>(record.steps)) {}

Progress::~Progress() {
  if (shown_ && on_terminal_) std::cerr << clear_line;
}

double Progress::fraction_done() const {
  const Settings& s = settings_;
  const double by_time = (record_.time - start_time_) / (s["t-end"] - start_time_);
  const double by_steps = s.has("steps") ? (static_cast<double>(record_.steps) - start_steps_) /
                                               (s["steps"] - start_steps_)
                                         : 0;
  return std::clamp(std::max(by_time, by_steps), 1e-30, 1.0);
}

void Progress::update(double zone_cycles_per_second) {
  if (!shown_) return;
  const Clock::time_point now = Clock::now();
  const double done = fraction_done();
  const int tenths = static_cast<int>(10 * done);
  const std::chrono::milliseconds pause(on_terminal_ ? 100 : 60'000);
  if (now - last_shown_ < pause && tenths == tenths_) return;
  last_shown_ = now;
  tenths_ = tenths;

  const double left = std::chrono::duration<double>(now - start_).count() * (1 - done) / done;
  const std::string status =
      message(std::setw(3), static_cast<int>(100 * done), "%  t = ", std::setprecision(4),
              record_.time, "  step ", record_.steps, "  ", std::setprecision(3),
              zone_cycles_per_second / 1e6, " Mzc/s  ", duration_text(left), " left");
  constexpr std::size_t width = 16;
  const auto filled = static_cast<std::size_t>(done * width);
  std::cerr << (on_terminal_ ? message(clear_line, '[', std::string(filled, '#'),
                                       std::string(width - filled, '.'), "] ", status)
                             : status + '\n');
}

}  // namespace run
