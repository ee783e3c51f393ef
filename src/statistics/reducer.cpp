#include "src/statistics/reducer.hpp"

#include "mcmhd/error.hpp"
#include "src/model/batch_evaluator.hpp"
#include "src/statistics/batch_sums.hpp"
#include "src/statistics/sample_store.hpp"
#include "src/util/stopwatch.hpp"

namespace mcmhd {

struct Reducer::State {
  Jobs jobs;
  StorePlace place;
  int rank, ranks;
  std::deque<SampleStore> stores{};

  Pass pass{};
  int capacity = 0;
  // These are made when they are first needed. The evaluators last while the job does.
  std::deque<BatchEvaluator> evaluators{};
  std::optional<Snapshots> fetched{};
  std::optional<BatchSums> sums{};

  BatchRequest request{};
  bool solving = false, has_solved = false;
  double batch_seconds = 0;

  const Job& job() const { return *jobs.at(pass.job); }

  BatchEvaluator& evaluator(int mesh) {
    while (static_cast<int>(evaluators.size()) <= mesh)
      evaluators.emplace_back(job(), static_cast<int>(evaluators.size()), capacity);
    return evaluators[mesh];
  }

  void start_solving() {
    const Points points(job().problem, job().design, request.samples);
    std::vector<Archive> coarse;
    for (const Archive& flight : request.flights) coarse.push_back(flight.nested("coarse"));
    for (int mesh = 0; mesh < job().meshes(); ++mesh)
      evaluator(mesh).start(points, mesh == 0 ? request.flights : coarse);
    solving = true;
    batch_seconds = 0;
  }

  void use(const std::vector<Index>& samples, const std::vector<Ending>& endings,
           const std::vector<const Snapshots*>& meshes, const std::vector<double>& history, BatchResult& result) {
    result.samples.insert(result.samples.end(), samples.begin(), samples.end());
    if (sums) sums->add(samples, endings, meshes);
    if (pass.kind != Pass::Kind::stream) return;
    result.history.insert(result.history.end(), history.begin(), history.end());
    if (!job().problem.output.samples) return;
    const std::vector<double> kept = kept_fields(job().problem, *meshes.front(), endings);
    result.kept.insert(result.kept.end(), kept.begin(), kept.end());
  }

  BatchResult finish_solving() {
    solving = false;
    has_solved = true;
    BatchResult result;
    std::vector<const Snapshots*> meshes;
    for (const BatchEvaluator& mesh : evaluators) {
      result.solved.push_back(mesh.finish());
      meshes.push_back(&mesh.snapshots());
    }
    std::vector<Ending> endings = endings_of(result.solved.front());
    for (std::size_t k = 0; k < endings.size(); ++k) {
      if (result.solved.back().outcomes[k].failure != Failure::none) endings[k].status = Status::failed;
    }
    const std::vector<double> history = evaluators.front().history();
    if (job().memory.sample_bytes > 0) result.stored = stores[pass.job].add(request.samples, *meshes.front(), history);
    use(request.samples, endings, meshes, history, result);
    return result;
  }

  BatchResult fetch() {
    const CompiledProblem& problem = job().problem;
    const Snapshots& into =
        fetched ? *fetched : fetched.emplace(problem.grid, capacity, static_cast<int>(problem.time.outputs.size()));
    BatchResult result;
    for (std::size_t first = 0; first < request.samples.size(); first += capacity) {
      const std::size_t end = smaller(first + capacity, request.samples.size());
      std::vector<Index> samples(request.samples.data() + first, request.samples.data() + end);
      std::vector<double> history;
      const std::string loss = stores[pass.job].fetch(samples, into, history);
      if (result.loss.empty()) result.loss = loss;
      std::vector<Ending> endings;
      for (std::size_t k = first; k < end; ++k) {
        const bool found = endings.size() < samples.size() && samples[endings.size()] == request.samples[k];
        if (found) endings.push_back(request.endings[k]);
        if (!found) result.lost.push_back(request.samples[k]);
      }
      describe_slots(into, problem, {problem, job().design, samples}, endings);
      use(samples, endings, {&into}, history, result);
    }
    return result;
  }

  BatchResult survey() {
    BatchResult result;
    try {
      for (auto first = request.samples.begin(), end = first; first != request.samples.end(); first = end) {
        end += smaller<Index>(capacity, request.samples.end() - first);
        for (const InitialSurvey& found : evaluator(pass.mesh).survey({job().problem, job().design, {first, end}}))
          result.surveys.push_back(found);
      }
      result.samples = request.samples;
    } catch (const InputError& error) {
      result.refusal = error.what();
    }
    return result;
  }
};

Reducer::Reducer(const Jobs& jobs, StorePlace place, int rank, int ranks)
    : state_(new State{jobs, std::move(place), rank, ranks}) {}

Reducer::~Reducer() = default;

std::vector<std::vector<Index>> Reducer::open_stores(bool resumes) {
  State& s = *state_;
  std::vector<std::vector<Index>> samples(s.jobs.size());
  for (int job = 0; job < static_cast<int>(s.jobs.size()); ++job) {
    SampleStore& store = s.stores.emplace_back(*s.jobs[job], s.place.of(job, s.rank));
    bool has_files = false;
    for (const auto& [writer, place] : s.place.existing(job)) {
      if (writer % s.ranks != s.rank) continue;
      has_files = true;
      for (const Index sample : store.adopt(place)) samples[job].push_back(sample);
    }
    if (resumes || !has_files) continue;
    store.release(false);
    samples[job].clear();
  }
  return samples;
}

Index Reducer::flush_stores() {
  Index samples = 0;
  for (SampleStore& store : state_->stores) samples += store.flush();
  return samples;
}

void Reducer::release_store(int job, bool keeps_disk) { state_->stores.at(job).release(keeps_disk); }

void Reducer::begin(Pass pass, int capacity, Sums* sums) {
  State& s = *state_;
  s.sums.reset();
  // A second pass mostly needs no solver, and has larger sums.
  if (pass.job != s.pass.job || capacity != s.capacity || pass.follows_first()) s.evaluators.clear();
  s.fetched.reset();
  s.pass = std::move(pass);
  s.capacity = capacity;
  s.solving = false;
  if (sums != nullptr && !sums->empty()) s.sums.emplace(s.job(), s.pass, capacity, *sums);
}

void Reducer::start(BatchRequest request) {
  const Stopwatch watch;
  State& s = *state_;
  s.request = std::move(request);
  if (s.pass.kind != Pass::Kind::check && s.request.endings.empty()) s.start_solving();
  timing.initial_data += watch.seconds();
}

std::optional<BatchResult> Reducer::advance(double seconds) {
  State& s = *state_;
  Stopwatch watch;
  if (s.solving) {
    (s.evaluators.back().is_done() ? s.evaluators.front() : s.evaluators.back()).advance(seconds);
    s.batch_seconds += watch.seconds();
    timing.stepping += watch.lap();
    if (!s.evaluators.front().is_done() || !s.evaluators.back().is_done()) return std::nullopt;
    if (s.job().timed) timing.phase_shares = s.evaluators.front().phase_shares();
  }
  const bool checks = s.pass.kind == Pass::Kind::check;
  BatchResult result = checks ? s.survey() : s.solving ? s.finish_solving() : s.fetch();
  (checks ? timing.initial_data : timing.statistics) += watch.seconds();
  return result;
}

double Reducer::work_done() const {
  const State& s = *state_;
  return s.solving ? static_cast<double>(s.request.samples.size()) * s.evaluators.front().fraction_done() *
                         s.job().work_of_one()
                   : 0;
}

std::vector<std::pair<Index, Archive>> Reducer::flights() const {
  const State& s = *state_;
  std::vector<std::pair<Index, Archive>> all;
  // A run that is too short for one batch gets ahead only by what is saved of it.
  if (!s.solving || (s.has_solved && s.request.flights.empty() && s.batch_seconds < 1)) return all;
  std::vector<Archive> own = s.evaluators.front().save(),
                       coarse = s.job().coarse ? s.evaluators.back().save() : std::vector<Archive>();
  for (std::size_t k = 0; k < own.size(); ++k) {
    // A batch waits for its slowest sample, so one that was ahead keeps what it was resumed from.
    if (own[k].empty() && !s.request.flights.empty()) own[k] = s.request.flights[k];
    if (!coarse.empty()) own[k].nest("coarse", std::move(coarse[k]));
    if (!own[k].empty()) all.emplace_back(s.request.samples[k], std::move(own[k]));
  }
  return all;
}

}  // namespace mcmhd
