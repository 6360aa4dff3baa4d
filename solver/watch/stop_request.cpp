#include "solver/watch/stop_request.hpp"

#include <csignal>

namespace khamsin {
namespace {

/// A look at a network file system can take as long as a step on a GPU.
constexpr double seconds_between_looks = 0.2;

volatile std::sig_atomic_t has_stop_signal = 0;

void note_stop_signal(int /*signal*/) { has_stop_signal = 1; }

}  // namespace

const char* name_of(StopReason reason) {
  constexpr const char* names[] = {"",           "walltime",      "signal",     "stop_file",
                                   "bad_output", "step_collapse", "bad_overlap"};
  return names[static_cast<int>(reason)];
}

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = note_stop_signal;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT}) sigaction(signal, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // a file that outgrows its quota should fail as a write, with a message
}

StopRequests::StopRequests(const std::filesystem::path& folder, bool watches_file)
    : file_(folder / "STOP"), watches_file_(watches_file) {}

StopReason StopRequests::poll() {
  if (watches_file_ &&
      (!since_look_ || since_look_->seconds() > seconds_between_looks || has_stop_signal != 0)) {
    std::error_code unreadable;
    has_seen_file_ = std::filesystem::exists(file_, unreadable);
    since_look_.emplace();
  }
  return has_seen_file_         ? StopReason::stop_file
         : has_stop_signal != 0 ? StopReason::signal
                                : StopReason::none;
}

void StopRequests::remove_file(bool is_finished) const {
  if (watches_file_ && (has_seen_file_ || is_finished)) std::filesystem::remove(file_);
}

}  // namespace khamsin
