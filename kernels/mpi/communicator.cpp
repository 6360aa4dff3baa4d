#include "kernels/mpi/communicator.hpp"

#include <dlfcn.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <limits>
#include <sstream>
#include <thread>

#include "kernels/errors/error.hpp"
#include "kernels/host/launcher.hpp"
#include "kernels/host/resources.hpp"

namespace khamsin {
namespace {

/// A core that several of the node's ranks may run on counts in part for each. Collective.
double cores_of_rank(MPI_Comm node, int ranks_on_node) {
  const std::vector<int> own = host::allowed_cores();
  int highest = *std::max_element(own.begin(), own.end());
  MPI_Allreduce(MPI_IN_PLACE, &highest, 1, MPI_INT, MPI_MAX, node);
  std::vector<int> users(highest + 1);
  for (const int core : own) users[core] = 1;
  MPI_Allreduce(MPI_IN_PLACE, users.data(), count_of(users), MPI_INT, MPI_SUM, node);
  double cores = 1e-9;  // so that round-off does not lose a core
  for (const int core : own) cores += 1.0 / users[core];
  return std::min(
      {cores, host::cgroup_limits().cores / ranks_on_node, launcher::cores_per_rank(ranks_on_node)});
}

}  // namespace

MpiRuntime::MpiRuntime() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
}

MpiRuntime::~MpiRuntime() { MPI_Finalize(); }

std::string mpi_version() {
  std::vector<char> text(MPI_MAX_LIBRARY_VERSION_STRING);
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string all(text.data());
  std::istringstream words(all.substr(0, all.find_first_of(",\n")));
  std::string version;
  for (std::string word; words >> word;) {
    if (word != "Version:") version += (version.empty() ? "" : " ") + word;
  }
  return version;
}

int mpi_count(Index count) {
  if (count > std::numeric_limits<int>::max()) {
    throw RunError("a message of {} values is too long for MPI: use more ranks", count);
  }
  return static_cast<int>(count);
}

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(handle_, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &rank_on_node_);
  MPI_Comm_size(node, &ranks_on_node_);
  const double cores = cores_of_rank(node, ranks_on_node_);
  MPI_Comm_free(&node);
  cores_ = std::max(static_cast<int>(cores), 1);
  oversubscribed_ = max(1 - cores) > 0;
}

bool Communicator::claims_gpu_memory() const {
  // Cray's MPICH does not start with this setting unless it can. Open MPI before version 5 answers the query
  // only for how it was compiled, and not for its transport.
  const char* const of_cray = std::getenv("MPICH_GPU_SUPPORT_ENABLED");
  const std::string version = mpi_version();
  const auto query = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "MPIX_Query_cuda_support"));
  const bool claims =
      version.find("CRAY") != std::string::npos
          ? of_cray != nullptr && std::string_view(of_cray) == "1"
          : query != nullptr && !(version.starts_with("Open MPI") && version < "Open MPI v5") && query() != 0;
  return sum(claims ? 0 : 1) == 0;
}

void Communicator::wait(std::span<MPI_Request> requests) const {
  // MPI_Waitall spins, which starves any rank that shares this core. A yield on an idle core costs little.
  for (int done = 0;; std::this_thread::yield()) {
    MPI_Testall(count_of(requests), requests.data(), &done, MPI_STATUSES_IGNORE);
    if (done != 0) return;
  }
}

void Communicator::all_reduce(void* values, std::size_t count, MPI_Datatype type, MPI_Op operation) const {
  if (size_ == 1) return;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, values, mpi_count(static_cast<Index>(count)), type, operation, handle_,
                 &request);
  wait({&request, 1});
}

void Communicator::barrier() const { sum(Index{0}); }
void Communicator::sum(std::span<double> values) const {
  all_reduce(values.data(), values.size(), MPI_DOUBLE, MPI_SUM);
}
void Communicator::sum(std::span<Index> values) const {
  all_reduce(values.data(), values.size(), MPI_INT64_T, MPI_SUM);
}
void Communicator::max(std::span<double> values) const {
  all_reduce(values.data(), values.size(), MPI_DOUBLE, MPI_MAX);
}

double Communicator::max(double value) const {
  max({&value, 1});
  return value;
}

Index Communicator::sum(Index value) const {
  sum(std::span<Index>{&value, 1});
  return value;
}

std::vector<Index> Communicator::gather_all(Index value) const {
  std::vector<Index> values(size_);
  values[rank_] = value;
  sum(values);
  return values;
}

// The non-blocking consensus of Hoefler et al. (2010): a rank enters a barrier once its own notes have been
// received, and listens until all have done so.
std::map<int, std::vector<Index>> Communicator::notify(const std::map<int, std::vector<Index>>& notes,
                                                       int width, int tag) const {
  std::vector<MPI_Request> pending;
  pending.reserve(notes.size() + 1);
  for (const auto& [rank, note] : notes)
    MPI_Issend(note.data(), width, MPI_INT64_T, rank, tag, handle_, &pending.emplace_back());
  std::map<int, std::vector<Index>> received;
  for (bool is_in_barrier = false;; std::this_thread::yield()) {
    int has_note = 0, is_done = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, handle_, &has_note, &status);
    if (has_note != 0) {
      received[status.MPI_SOURCE].resize(width);
      MPI_Recv(received[status.MPI_SOURCE].data(), width, MPI_INT64_T, status.MPI_SOURCE, tag, handle_,
               MPI_STATUS_IGNORE);
    }
    MPI_Testall(count_of(pending), pending.data(), &is_done, MPI_STATUSES_IGNORE);
    if (is_done != 0 && is_in_barrier) return received;
    if (is_done != 0) MPI_Ibarrier(handle_, &pending.emplace_back());
    is_in_barrier = is_in_barrier || is_done != 0;
  }
}

void Communicator::broadcast_bytes(void* bytes, Index count) const {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(bytes, mpi_count(count), MPI_BYTE, 0, handle_, &request);
  wait({&request, 1});
}

void Communicator::gather_items(const void* mine, void* all, const std::vector<Index>& counts,
                                int item_bytes) const {
  std::vector<int> sizes, offsets;
  Index total = 0;
  for (const Index count : counts) {
    offsets.push_back(mpi_count(total));
    sizes.push_back(mpi_count(count));
    total += count;
  }
  if (total == 0) return;
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(item_bytes, MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Igatherv(mine, sizes[rank_], item, all, sizes.data(), offsets.data(), item, 0, handle_, &request);
  wait({&request, 1});
  MPI_Type_free(&item);
}

void Communicator::abort(int status) const {
  // The launcher drops what it has not yet read from our pipe, and that is the error message.
  int unread = 0;
  for (int tries = 0; tries < 100 && ioctl(STDERR_FILENO, FIONREAD, &unread) == 0 && unread > 0; ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  MPI_Abort(handle_, status);
  std::_Exit(status);
}

}  // namespace khamsin
