(* An [nfa] instance as an automaton. The theorem is about what this file returns. *)

(* Each name has a number of its own, from 1 in the order of first use. *)
type names = (string, Proved.positive) Hashtbl.t

let number (names : names) name =
  match Hashtbl.find_opt names name with
  | Some number -> number
  | None ->
    let number = Number.positive (Int64.of_int (Hashtbl.length names + 1)) in
    Hashtbl.add names name number;
    number

type t = { automaton : Proved.automaton; states : names; letters : names }

let name : Json.t -> _ = function
  | `Stringlit _ as name -> Json.string name
  | `Intlit numeral when numeral <> "-0" -> numeral
  | _ -> Json.fail "expected a name: a string or an integer"

let one_or_more : Json.t -> _ = function `List _ as all -> Json.list name all | one -> [ name one ]

let label value = match Json.nullable name value with Some ("" | "ε") -> None | other -> other

let letter value =
  match label value with Some letter -> letter | None -> Json.fail "an empty move is not a letter"

let transition : Json.t -> _ = function
  | `List [ source; read; target ] -> (name source, label read, name target)
  | _ -> Json.fail "expected [from, letter, to]"

let nfa value =
  let members = Json.members [ "initial"; "final"; "transitions" ] value in
  ( Json.required members "initial" one_or_more,
    Json.required members "final" one_or_more,
    Json.required members "transitions" (Json.list transition) )

(* Certificates rely on the canonical order. Another order could only get a true one rejected. *)
let in_canonical_order all : names =
  let distinct = Hashtbl.create 1024 and names = Hashtbl.create 1024 in
  List.iter (fun name -> Hashtbl.replace distinct name ()) all;
  Hashtbl.fold (fun name () found -> (String.length name, name) :: found) distinct []
  |> List.sort compare
  |> List.iter (fun (_, name) -> ignore (number names name));
  names

(* The theorem's Σ would add such a letter to those given, which is not what the file says. *)
let widens_alphabet automaton given =
  match Proved.trim automaton with
  | Some useful -> List.compare_lengths (Proved.sigma_of useful) (List.sort_uniq compare given) > 0
  | None -> false

let read value =
  let needs_converting = [ "regex"; "syntax"; "only"; "length" ] in
  let unused = [ "k"; "question"; "expect"; "allow"; "name"; "description"; "$schema" ] in
  let members = Json.members ([ "nfa"; "alphabet" ] @ needs_converting @ unused) value in
  let refuse _ = Json.fail "only plain automata are read; pass the file through `kesu convert`" in
  List.iter (fun key -> ignore (Json.optional members key refuse)) needs_converting;
  let initial, final, transitions = Json.required members "nfa" nfa in
  let alphabet = Json.optional members "alphabet" (Json.list letter) in
  let given = Option.value alphabet ~default:[] in
  let ends = List.concat_map (fun (source, _, target) -> [ source; target ]) transitions in
  let labels = List.filter_map (fun (_, label, _) -> label) transitions in
  let states = in_canonical_order (List.rev_append initial (List.rev_append final ends)) in
  let letters = in_canonical_order (List.rev_append given labels) in
  let numbered (source, label, target) =
    ((number states source, Option.map (number letters) label), number states target)
  in
  let automaton : Proved.automaton =
    {
      initial = List.rev_map (number states) initial;
      final = List.rev_map (number states) final;
      transitions = List.rev_map numbered transitions;
      given = List.rev_map (number letters) given;
    }
  in
  if alphabet <> None && widens_alphabet automaton given then
    Json.fail "`alphabet` lacks a letter of an accepted word";
  { automaton; states; letters }
