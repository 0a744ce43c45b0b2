// Package report renders an [audit.Result] for people and for programs, and
// reads a reviewed workbook back.
//
// Start at [Workbook], the file that is passed around. [Text], [JSON] and [CSV]
// show the same Result on a stream. A review goes on with [ReadReview] and ends
// with [SignOffWorkbook]; [OwnerWorkbook] gives each owner only their own rows.
// [PeriodWorkbook] accounts for all the runs of a period.
//
// Each sheet_*.go file says what is on one sheet, and the function tables lists
// them. How a workbook is written is in internal/xlsx.
//
// Names come from other people. In every format they stay text: never a
// formula, a link or a terminal command.
package report
