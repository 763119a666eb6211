(* A certificate's claim, and the line that says it. The theorem is about what [read] returns. *)

open Proved

(* A quantifier, or none for a suite. *)
let question value =
  match Json.string value with
  | "exists" -> Some Some_word
  | "forall" -> Some Every_word
  | "suite" -> None
  | _ -> Json.fail {|expected "exists", "forall" or "suite"|}

(* The words of a suite: for each of the file's runs, in order, the letters of its moves. *)
let words (instance : Instance.t) evidence =
  let letter value = Instance.number (Lazy.force instance.letters) (Json.string value) in
  let move : Json.t -> _ = function
    | `List [ read; _ ] -> Json.nullable letter read
    | _ -> Json.fail "expected [letter, state]"
  in
  let word run = List.filter_map Fun.id (Json.required (Json.members [ "start"; "run" ] run) "run" (Json.list move)) in
  let runs suite = Json.required (Json.members [ "runs"; "blocks" ] suite) "runs" (Json.list word) in
  Json.required (Json.members [ "suite" ] evidence) "suite" runs

let index : Json.t -> _ = function
  | `Stringlit _ as word -> (
    match Json.string word with
    | "unbounded" -> Unbounded
    | "empty" -> Empty
    | _ -> Json.fail {|expected a number, "unbounded" or "empty"|})
  | number -> Finite (Number.read number)

(* The claim, given a way to read the words if it is about a suite. *)
let read value =
  let members = Json.members [ "question"; "k"; "answer"; "max"; "min" ] value in
  let key name read = Json.optional members name read in
  let asked = Json.required members "question" question in
  match (asked, key "k" Number.read, key "answer" Json.bool, key "max" index, key "min" index) with
  | Some asked, Some k, Some yes, None, None -> fun _ -> Answer (asked, k, yes)
  | Some (Some_word as asked), None, None, Some index, None | Some (Every_word as asked), None, None, None, Some index ->
    fun _ -> Index (asked, index)
  | None, Some k, None, None, None -> fun words -> Suite (k, words ())
  | _ -> Json.fail "a claim has `k` and `answer`, or `max` for exists, or `min` for forall, or just `k` for a suite"

let to_string = function
  | Answer (asked, k, yes) ->
    let verdict =
      match (asked, yes) with
      | Some_word, true -> "yes, some word is"
      | Some_word, false -> "no, no word is"
      | Every_word, true -> "yes, every word is"
      | Every_word, false -> "no, some word is not"
    in
    Printf.sprintf "%s %s-universal" verdict (Number.to_string k)
  | Index (asked, index) ->
    (match asked with Some_word -> "max = " | Every_word -> "min = ")
    ^ (match index with Finite n -> Number.to_string n | Unbounded -> "unbounded" | Empty -> "empty")
  | Suite (k, _) ->
    let k = Number.to_string k in
    Printf.sprintf "the runs hold every feasible sequence of up to %s letter%s" k (if k = "1" then "" else "s")
