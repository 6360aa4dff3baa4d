#include "kernels/device/launch_queue.hpp"

#include <map>
#include <memory>
#include <unordered_map>
#include <utility>
#include <vector>

#include "kernels/device/cuda_errors.hpp"

namespace khamsin::device {
namespace {

/// Making a graph costs several times its launches, so a stretch must first have recurred in this many
/// rounds.
constexpr int rounds_before_capture = 8;
/// Beyond these many launches, those that never recurred are forgotten.
constexpr std::size_t most_launches = 4096;

struct Launch {
  const std::type_info* name;
  std::function<void(cudaStream_t)> start;
  long first_round;
  bool has_recurred = false;
};

using Stretch = std::vector<const Launch*>;

struct DestroyGraph {
  void operator()(cudaGraphExec_t graph) const { cudaGraphExecDestroy(graph); }
};

struct Replay {
  long last_round = -1;
  int rounds = 0;
  std::unique_ptr<CUgraphExec_st, DestroyGraph> graph;
};

class LaunchQueue {
 public:
  bool is_open() const { return is_open_; }
  ReplayCounts counts() const { return counts_; }

  void open() {
    is_open_ = true;
    ++round_;
    if (launches_.size() + replays_.size() < most_launches) return;
    std::erase_if(launches_, [](const auto& entry) { return !entry.second.has_recurred; });
    if (2 * (launches_.size() + replays_.size()) < most_launches) return;
    replays_.clear();
    launches_.clear();
  }
  void close(bool has_failed) {
    is_open_ = false;
    if (has_failed) held_.clear();
    flush();
  }

  void submit(std::string identity, const std::type_info& name, std::function<void(cudaStream_t)> start) {
    Launch& launch =
        launches_.try_emplace(std::move(identity), Launch{&name, std::move(start), round_}).first->second;
    launch.has_recurred = launch.first_round < round_;
    if (launch.has_recurred) return held_.push_back(&launch);
    flush();
    run({&launch}, nullptr);
  }

  void flush() {
    const Stretch stretch = std::exchange(held_, {});
    if (stretch.size() < 2) return run(stretch, nullptr);
    Replay& replay = replays_[stretch];
    if (std::exchange(replay.last_round, round_) != round_) ++replay.rounds;
    if (replay.rounds < rounds_before_capture) return run(stretch, nullptr);
    if (!replay.graph) replay.graph.reset(capture(stretch));
    const cudaError_t status = cudaGraphLaunch(replay.graph.get(), nullptr);
    for (const Launch* launch : stretch) check_launch(*launch->name, status);
    ++counts_.graphs;
    counts_.kernels += std::ssize(stretch);
  }

 private:
  static void run(const Stretch& stretch, cudaStream_t stream) {
    for (const Launch* launch : stretch) {
      launch->start(stream);
      check_launch(*launch->name);
    }
  }

  cudaGraphExec_t capture(const Stretch& stretch) {
    if (stream_ == nullptr)
      check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
    cudaGraph_t graph = nullptr;
    cudaGraphExec_t executable = nullptr;
    check(cudaStreamBeginCapture(stream_, cudaStreamCaptureModeRelaxed), "capture a graph");
    for (const Launch* launch : stretch) launch->start(stream_);
    check(cudaStreamEndCapture(stream_, &graph), "capture a graph");
    check(cudaGraphInstantiateWithFlags(&executable, graph, 0), "prepare a graph");
    check(cudaGraphDestroy(graph), "prepare a graph");
    return executable;
  }

  bool is_open_ = false;
  long round_ = 0;
  std::unordered_map<std::string, Launch> launches_;
  std::map<Stretch, Replay> replays_;
  Stretch held_;
  ReplayCounts counts_;
  cudaStream_t stream_ = nullptr;  ///< since the default stream cannot be captured
};

/// It is never destroyed, as the CUDA runtime may have ended by then.
LaunchQueue& queue() {
  static auto* const only = new LaunchQueue;
  return *only;
}

}  // namespace

bool holds_launches() { return queue().is_open(); }

void submit(std::string identity, const std::type_info& name, std::function<void(cudaStream_t)> start) {
  queue().submit(std::move(identity), name, std::move(start));
}

void flush_launches() { queue().flush(); }

ReplayCounts replay_counts() { return queue().counts(); }

void run_recurring(const std::function<void()>& work) {
  queue().open();
  try {
    work();
  } catch (...) {
    queue().close(true);
    throw;
  }
  queue().close(false);
}

}  // namespace khamsin::device
