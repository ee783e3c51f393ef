// The keys of a case file, from the table by which the parser knows them.
#pragma once

#include <string>
#include <vector>

namespace mcmhd {

/// In its texts, backticks enclose what a case would write.
struct CaseKey {
  std::string name;
  std::string default_value;  ///< Empty if a case that uses the key's table must give it
  std::string meaning;
};

struct CaseTable {
  std::string name;  ///< Such as "mesh"; in "random.NAME" the capitals stand for a name of the user's
  std::string meaning;
  std::string page;  ///< The manual's page about the table
  std::vector<CaseKey> keys;
};

const std::vector<CaseTable>& case_tables();

/// The tables at the top of a case: "mesh", "random" and so on.
std::vector<std::string> top_table_names();

}  // namespace mcmhd
