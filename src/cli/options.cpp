#include "src/cli/options.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <sstream>

#include "mcmhd/text.hpp"
#include "mcmhd/version.hpp"

namespace mcmhd {
namespace {

constexpr const char* examples = R"(Examples:
  mcmhd examples                               lists the cases that come with mcmhd
  mcmhd examples sine                          copies one to the current folder
  mcmhd run sine.toml                          the ensemble's statistics, in sine.h5
  mcmhd run sine.toml -o fine.h5 --set 'mesh.cells=[160,160]' --set sampling.samples=1000
  mcmhd run sine.toml --mesh-error             also says whether more cells or more samples would help
  mcmhd run big.toml --resume --wall-time 12h  resumes from its checkpoint, if there is one
  mcmhd solve sine.toml --sample 37            one sample of that ensemble, with its history
  mcmhd check sine.toml                        steps, batch size, memory and disk; solves nothing
  mcmhd bench sine.toml --threads 1,2          samples per second, and where the time goes
  mcmhd keys physics                           the keys of a table, with their defaults and meanings
  mcmhd selftest                               checks and times this device, for a bug report

OMP_NUM_THREADS and Kokkos's own --kokkos-... flags work as usual.
Exit status: 0 done, 1 the system failed, 2 bad input, 3 some samples failed or a statistic overflowed,
75 stopped and can be resumed.)";

/// "90", "90s", "15m", "1.5h", "2d" or "1:30:00"
double seconds_in(const std::string& option, const std::string& text) {
  const std::map<std::string, double> units{{"", 1}, {"s", 1}, {"m", 60}, {"h", 3600}, {"d", 86400}};
  std::istringstream words(text);
  double number = -1;
  std::string unit;
  if (!(words >> number)) number = -1;
  std::getline(words, unit);
  if (number >= 0 && units.count(unit) != 0) return number * units.at(unit);
  const auto two_digits = [&](int at) {
    return unit[at] == ':' && unit[at + 1] >= '0' && unit[at + 1] <= '5' && std::isdigit(unit[at + 2]) != 0;
  };
  if (number >= 0 && unit.size() == 6 && two_digits(0) && two_digits(3))
    return 3600 * number + 60 * std::stoi(unit.substr(1)) + std::stoi(unit.substr(4));
  throw CLI::ValidationError(option,
                             fmt::format("'{}' is no duration; write one as 90, 90s, 15m, 1.5h, 2d or 1:30:00", text));
}

void add_checkpoint_options(CLI::App& sub, Options& options) {
  const auto add_duration = [&](const std::string& name, double& seconds, const char* description) {
    sub.add_option_function<std::string>(
           name, [&seconds, name](const std::string& text) { seconds = seconds_in(name, text); }, description)
        ->type_name("TIME");
  };
  sub.add_flag("--resume", options.resume, "Resume from the checkpoint or extend the result, if there is one");
  sub.add_flag("--finish", options.finish,
               "End a stopped run at the samples that it has, and write their whole result");
  add_duration("--checkpoint-interval", options.checkpoint_seconds, "Between checkpoints (default: 5m)");
  add_duration("--wall-time", options.wall_seconds,
               "Stop with a checkpoint after this long, as in 90s, 12h or 1:30:00");
  sub.add_flag("--keep-store", options.keep_store,
               "Keep a run's samples on the disk, so that extending it need not solve them again");
}

CLI::App* add_command(CLI::App& app, Options& options, Command command, const std::string& name,
                      const std::string& description) {
  CLI::App* sub = app.add_subcommand(name, description);
  sub->callback([&options, command] { options.command = command; });
  sub->add_option("CASE", options.case_path, "The case file (TOML)")->required()->type_name("");
  sub->add_option_function<std::string>(
         "--set", [&options](const std::string& assignment) { options.overrides.push_back(assignment); },
         "Override a key of the case; VALUE is TOML or a bare string. Repeatable")
      ->trigger_on_parse()
      ->type_name("TABLE.KEY=VALUE");
  sub->add_option("-o,--output", options.output, "The result file (default: the case's name with .h5)")
      ->type_name("FILE");
  sub->add_flag("--force", options.force, "Replace an existing result or checkpoint");
  sub->add_flag("-q,--quiet", options.quiet, "Print only warnings and errors, and the summary if --json asks for it");
  sub->add_flag("--json", options.json, "Print the summary as one JSON object");
  // `check` takes a run's whole command line.
  if (command != Command::bench) add_checkpoint_options(*sub, options);
  if (command == Command::run || command == Command::solve || command == Command::check) {
    CLI::Option* always = sub->add_flag("--mesh-error", options.mesh_error,
                                        "Repeat a few samples on coarser meshes, and estimate the mesh's error");
    sub->add_flag("--no-mesh-error", options.no_mesh_error, "Do not do so, even where it adds under a tenth to a run")
        ->excludes(always);
  }
  return sub;
}

void add_list(CLI::App& sub, const char* name, std::vector<int>& values, const char* description, int most) {
  sub.add_option(name, values, description)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::Range(1, most))
      ->type_name("N,...");
}

void add_selftest(CLI::App& app, Options& options) {
  CLI::App* sub = app.add_subcommand("selftest", "Check this device against stored answers, and measure its speed");
  sub->callback([&options] { options.command = Command::selftest; });
  add_list(*sub, "--cells", options.bench.cells, "The sides of the meshes to time (default: 20,80,320)", 100'000);
  sub->add_flag("--json", options.json, "Print one JSON object");
}

void add_examples_and_keys(CLI::App& app, Options& options) {
  CLI::App* sub = app.add_subcommand("examples", "List the cases that come with mcmhd, or copy one to this folder");
  sub->callback([&options] { options.command = Command::examples; });
  CLI::Option* name = sub->add_option("NAME", options.topic, "The case to copy")->type_name("");
  sub->add_option("-o,--output", options.output, "The copy (default: NAME.toml)")->type_name("FILE")->needs(name);
  sub->add_flag("--force", options.force, "Replace an existing file")->needs(name);

  sub = app.add_subcommand("keys", "Print the keys of a case file, with their defaults and meanings");
  sub->callback([&options] { options.command = Command::keys; });
  sub->add_option("TABLE", options.topic, "Only this table's, such as physics")->type_name("");
  sub->add_flag("--markdown", options.markdown, "Print them as the manual's tables");
}

void add_sweeps(CLI::App& bench, BenchOptions& options) {
  add_list(bench, "--cells", options.cells, "Sweep the mesh, by its cells along x", 100'000'000);
  add_list(bench, "--batch", options.batches, "Sweep the batch size", 100'000'000);
  add_list(bench, "--threads", options.threads, "Sweep the CPU threads", 512);
  bench.add_option("--repeats", options.repeats, "Timed runs of each setting (default: 3)")
      ->check(CLI::Range(1, 10'000));
}

/// Decimal only: CLI11 would read 010 as eight.
std::int64_t sample_number(const std::string& text) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() || number < 0) {
    throw CLI::ValidationError("--sample", fmt::format("'{}' is no sample's number; they count from 0", text));
  }
  return number;
}

}  // namespace

std::variant<Options, ExitStatus> parse_options(int argc, char** argv) {
  Options options;
  // Kokkos warns of unbound threads on every start, and binding is the user's choice.
  options.kokkos_flags = {"--kokkos-disable-warnings"};
  options.program = argc > 0 ? argv[0] : "mcmhd";
  std::vector<std::string> arguments;
  for (int k = 1; k < argc; ++k) {
    (std::string_view(argv[k]).rfind("--kokkos-", 0) == 0 ? options.kokkos_flags : arguments).emplace_back(argv[k]);
  }

  CLI::App app("Monte Carlo finite volume method for compressible MHD with random data", "mcmhd");
  app.footer(examples);
  app.set_version_flag("--version", build_description);
  app.require_subcommand(1);
  add_command(app, options, Command::run, "run", "Solve the ensemble and write its statistics");
  add_command(app, options, Command::solve, "solve",
              "Solve once, with every random variable at its median, and write the history")
      ->add_option_function<std::string>(
          "--sample", [&](const std::string& text) { options.sample = sample_number(text); },
          "Solve sample K of the ensemble instead")
      ->type_name("K");
  add_command(app, options, Command::study, "study", "Measure the statistical and total errors against a reference");
  add_command(app, options, Command::check, "check", "Validate the case, and say what a run would need");

  add_sweeps(*add_command(app, options, Command::bench, "bench", "Measure the speed; writes no result"), options.bench);
  add_selftest(app, options);
  add_examples_and_keys(app, options);

  std::vector<std::string> commands;
  for (const CLI::App* sub : app.get_subcommands({})) commands.push_back(sub->get_name());
  if (arguments.empty()) {
    fmt::print(stderr, "{}", app.help());
    return exit_bad_input;
  }
  if (arguments.front()[0] != '-' && std::count(commands.begin(), commands.end(), arguments.front()) == 0) {
    fmt::print(stderr, "mcmhd: unknown command '{}'; {}\n", arguments.front(), suggest(arguments.front(), commands));
    return exit_bad_input;
  }
  try {
    std::reverse(arguments.begin(), arguments.end());
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? exit_done : exit_bad_input;
  }
  if (options.output.empty() && options.command != Command::examples)
    options.output = std::filesystem::path(options.case_path).stem().string() + ".h5";
  return options;
}

}  // namespace mcmhd
