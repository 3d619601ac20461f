"""Problem files in every format, and results as text."""

from fgpcore.formats.bundled import APP, FIRST_LESSON, sample_groups, sample_paths
from fgpcore.formats.excel_solver.blocks import with_blocks
from fgpcore.formats.excel_solver.model import Party, SeveralModels, SolverModel, model_sheets
from fgpcore.formats.excel_solver.references import Address
from fgpcore.formats.excel_solver.write_back import caution, with_plan
from fgpcore.formats.files import LP_FILES, READABLE, open_problem, write_problem
from fgpcore.formats.paths import load, with_data_files, with_new_data, write_whole
from fgpcore.formats.planners_data.finder import Corrections, File, Found, FoundPiece, FoundTable, find_tables
from fgpcore.formats.planners_data.matching import TwoReadings, can_replace
from fgpcore.formats.planners_data.new_data import Move, Update, require_some
from fgpcore.formats.spreadsheets.cells import Locale, Record, is_number_like
from fgpcore.formats.spreadsheets.csv_files import write_csv
from fgpcore.formats.spreadsheets.data_finder import Segment, Title, read_title
from fgpcore.formats.spreadsheets.data_reader import DataReader
from fgpcore.formats.spreadsheets.data_tables import DataTable
from fgpcore.formats.spreadsheets.data_writer import data_tables
from fgpcore.formats.spreadsheets.label_tables import mark_mappings
from fgpcore.formats.spreadsheets.set_cells import read_set, set_text
from fgpcore.formats.spreadsheets.sheets import Cell, Sheet
from fgpcore.formats.spreadsheets.table_reader import data_reader, read_records
from fgpcore.formats.spreadsheets.table_writer import READ_ME, write_xlsx
from fgpcore.formats.spreadsheets.tables import TABLES, Rows, to_tables
from fgpcore.formats.spreadsheets.workbook_writer import SheetToWrite, write_workbook
from fgpcore.formats.toml_files import read_toml, write_toml
from fgpcore.formats.workbooks import OnlyTables, solver_model
