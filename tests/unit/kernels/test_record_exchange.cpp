#include "kernels/mpi/record_exchange.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

/// Most pairs of ranks have nothing for each other, and which do changes with the round.
Index records_between(int from, int to, int kind, int round) {
  return from != to && (from + 2 * to + kind + round) % 3 == 0 ? 1 + from + kind : 0;
}

TEST_CASE("records reach ranks that do not expect them, by kind and in the order of their senders",
          "[device][ranks]") {
  const Communicator ranks;
  Exchange exchange(ranks);
  RecordExchange records(exchange);
  for (int round = 0; round < 12; ++round) {
    const auto label = [&](int from, int to, int kind) {
      return 1000.0 * round + 100 * from + 10 * to + kind;
    };
    std::vector<RecordKind> kinds;
    for (int kind = 0; kind < 2; ++kind) {
      const int width = 2 + kind;
      std::vector<Index> counts(ranks.size());
      for (int to = 0; to < ranks.size(); ++to) counts[to] = records_between(ranks.rank(), to, kind, round);
      kinds.push_back({width, counts, [&, kind, width, counts](RecordBuffer buffer) {
                         const std::vector<Index> starts = download(buffer.next);
                         for (int to = 0; to < ranks.size(); ++to) {
                           const Index size = width * counts[to];
                           upload(buffer.values.part(starts[to], size),
                                  std::vector(size, label(ranks.rank(), to, kind)));
                         }
                       }});
    }
    const std::vector<DeviceView<const double>> arrived = records.send(kinds);
    for (int kind = 0; kind < 2; ++kind) {
      std::vector<double> expected;
      for (int from = 0; from < ranks.size(); ++from)
        expected.insert(expected.end(), (2 + kind) * records_between(from, ranks.rank(), kind, round),
                        label(from, ranks.rank(), kind));
      CHECK(download(arrived[kind]) == expected);
    }
  }
}

}  // namespace
}  // namespace khamsin
