#include "kernels/mpi/record_exchange.hpp"

#include <algorithm>

namespace khamsin {

std::vector<DeviceView<const double>> RecordExchange::send(const std::vector<RecordKind>& kinds) {
  const Communicator& ranks = exchange_.communicator();
  std::map<int, std::vector<Index>> leaving;
  std::vector<Message> sends, receives;
  std::vector<Index> starts;
  Index sent = 0;
  for (int kind = 0; kind < count_of(kinds); ++kind) {
    for (int rank = 0; rank < ranks.size(); ++rank) {
      starts.push_back(sent);
      const Index size = kinds[kind].counts[rank] * kinds[kind].width;
      if (size == 0) continue;
      leaving.try_emplace(rank, kinds.size()).first->second[kind] = size;
      sends.push_back({rank, sent, size});
      sent += size;
    }
  }
  const DeviceView<double> send_buffer = exchange_.send_buffer(sent);
  const DeviceView<Index> next = next_.workspace(size_of(starts));
  if (sent > 0) upload(next, starts);
  for (Index kind = 0; kind < size_of(kinds); ++kind) {
    if (std::ranges::max(kinds[kind].counts) > 0)
      kinds[kind].pack({send_buffer, next.part(kind * ranks.size(), ranks.size())});
  }

  is_odd_round_ = !is_odd_round_;
  const std::map<int, std::vector<Index>> arriving =
      ranks.notify(leaving, count_of(kinds), is_odd_round_ ? 1 : 2);
  std::vector<Index> ends{0};
  for (int kind = 0; kind < count_of(kinds); ++kind) {
    ends.push_back(ends.back());
    for (const auto& [rank, sizes] : arriving) {
      if (sizes[kind] > 0) receives.push_back({rank, ends.back(), sizes[kind]});
      ends.back() += sizes[kind];
    }
  }
  const DeviceView<const double> received = exchange_.send_and_receive(sends, receives);
  std::vector<DeviceView<const double>> of_kinds;
  of_kinds.reserve(kinds.size());
  for (int kind = 0; kind < count_of(kinds); ++kind)
    of_kinds.push_back(received.part(ends[kind], ends[kind + 1] - ends[kind]));
  return of_kinds;
}

}  // namespace khamsin
