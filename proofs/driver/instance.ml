(* An instance file, in the terms of Statement.v. The theorem is about what [read] returns. *)

(* Each name has a number of its own, from 1 in the order of first use. *)
module Names = Hashtbl.Make (struct include String let hash = Hashtbl.hash end)

type names = Proved.positive Names.t

let number (names : names) name =
  match Names.find_opt names name with
  | Some number -> number
  | None ->
    let number = Number.of_int (Names.length names + 1) in
    Names.add names name number;
    number

type t = {
  (* A formula often needs neither of these. *)
  instance : Proved.instance Lazy.t;
  letters : names Lazy.t;
  narrowing : Proved.narrowing;
  (* The states of an [nfa]. *)
  states : names option;
  (* How many letters its [alphabet] has, if it has one. *)
  given : int option;
  (* A formula's clauses as they are in the file, and as the theorem has them. *)
  formula : (int list list * Proved.cnf) option;
}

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
let canonical a b = match Int.compare (String.length a) (String.length b) with 0 -> String.compare a b | order -> order

let in_canonical_order all : names =
  let distinct = Names.create 1024 and names = Names.create 1024 in
  List.iter (fun name -> Names.replace distinct name ()) all;
  List.of_seq (Names.to_seq_keys distinct) |> List.sort canonical |> List.iter (fun name -> ignore (number names name));
  names

let of_nfa (initial, final, transitions) ~other_letters =
  let ends = List.concat_map (fun (source, _, target) -> [ source; target ]) transitions in
  let labels = List.filter_map (fun (_, label, _) -> label) transitions in
  let states = in_canonical_order (List.rev_append initial (List.rev_append final ends)) in
  let letters = in_canonical_order (List.rev_append other_letters labels) in
  let numbered (source, label, target) =
    ((number states source, Option.map (number letters) label), number states target)
  in
  let initial = List.rev_map (number states) initial and final = List.rev_map (number states) final in
  ((fun given -> Proved.Automaton { initial; final; transitions = List.rev_map numbered transitions; given }), letters, Some states)

(* The first reading only collects the letters, so that they can be numbered in order. *)
let of_regex text ~other_letters =
  let all = ref other_letters in
  ignore (Formal.read (fun name -> all := name :: !all; XH) text);
  let letters = in_canonical_order !all in
  ((fun given -> Proved.Regex (Formal.read (number letters) text, given)), letters, None)

let of_json value =
  let unused = [ "k"; "question"; "expect"; "allow"; "name"; "description"; "$schema" ] in
  let members = Json.members ([ "nfa"; "regex"; "syntax"; "alphabet"; "only"; "length" ] @ unused) value in
  let key name read = Json.optional members name read in
  let alphabet = key "alphabet" (Json.list letter) and only = key "only" (Json.list letter) in
  let given = Option.value alphabet ~default:[] in
  let other_letters = List.rev_append given (Option.value only ~default:[]) in
  let formal syntax =
    if Json.string syntax <> "formal" then Json.fail "only formal regexes are read; pass the file through `kesu convert`"
  in
  let regex value = of_regex (Json.string value) ~other_letters in
  if List.mem_assoc "regex" members then ignore (key "syntax" formal);
  let with_given, letters, states =
    match (key "nfa" nfa, key "regex" regex) with
    | Some automaton, None -> of_nfa automaton ~other_letters
    | None, Some found -> found
    | _ -> Json.fail "expected exactly one of the keys `nfa` and `regex`"
  in
  let numbers = List.rev_map (number letters) in
  {
    instance = lazy (with_given (numbers given));
    letters = lazy letters;
    narrowing = { only = Option.map numbers only; longest = key "length" Number.read };
    states;
    given = Option.map (fun names -> List.length (List.sort_uniq compare names)) alphabet;
    formula = None;
  }

let of_dimacs clauses =
  let known = Hashtbl.create 1024 in
  let literal n : Proved.literal =
    if not (Hashtbl.mem known n) then Hashtbl.add known n { Proved.variable = Number.of_int (abs n); sign = n > 0 };
    Hashtbl.find known n
  in
  let cnf = List.rev (List.rev_map (List.rev_map literal) clauses) in
  let clause_names () = List.init (List.length clauses) (fun i -> "c" ^ string_of_int (i + 1)) in
  {
    instance = lazy (Proved.kesu_audit.reduce cnf);
    letters = lazy (in_canonical_order (clause_names ()));
    narrowing = Proved.whole;
    states = None;
    given = None;
    formula = Some (clauses, cnf);
  }

let read text = if Json.is_object text then of_json (Json.parse text) else of_dimacs (Dimacs.read text)
