#include "kernels/mpi/record_exchange.hpp"

namespace khamsin {

DeviceView<const double> RecordExchange::send(const std::vector<Index>& counts, int record_width,
                                              const std::function<void(RecordBuffer)>& pack) {
  const std::vector<Index> arriving = exchange_.communicator().all_to_all(counts);
  std::vector<Message> sends, receives;
  std::vector<Index> starts;
  Index sent = 0, received = 0;
  for (int rank = 0; rank < count_of(counts); ++rank) {
    starts.push_back(sent);
    if (counts[rank] > 0) sends.push_back({rank, sent, counts[rank] * record_width});
    if (arriving[rank] > 0) receives.push_back({rank, received, arriving[rank] * record_width});
    sent += counts[rank] * record_width;
    received += arriving[rank] * record_width;
  }
  if (sent > 0) {
    upload(next_.view(), starts);
    pack({exchange_.send_buffer(sent), next_.view()});
  }
  return exchange_.send_and_receive(sends, receives);
}

}  // namespace khamsin
