(* A certificate's claim, and the line that says it. The theorem is about what [read] returns. *)

open Proved

let quantifier value =
  match Json.string value with
  | "exists" -> Some_word
  | "forall" -> Every_word
  | _ -> Json.fail {|expected "exists" or "forall"|}

let index : Json.t -> _ = function
  | `Stringlit _ as word -> (
    match Json.string word with
    | "unbounded" -> Unbounded
    | "empty" -> Empty
    | _ -> Json.fail {|expected a number, "unbounded" or "empty"|})
  | number -> Finite (Number.read number)

let read value =
  let members = Json.members [ "question"; "k"; "answer"; "max"; "min" ] value in
  let key name read = Json.optional members name read in
  let asked = Json.required members "question" quantifier in
  match (asked, key "k" Number.read, key "answer" Json.bool, key "max" index, key "min" index) with
  | _, Some k, Some yes, None, None -> Answer (asked, k, yes)
  | Some_word, None, None, Some index, None | Every_word, None, None, None, Some index -> Index (asked, index)
  | _ -> Json.fail "a claim has `k` and `answer`, or `max` for exists, or `min` for forall"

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
