(* Reads an instance and a certificate, asks the proved checker, and words its verdict. *)

type verdict = Accepted | Rejected | Malformed | Undecided

let status = function Accepted -> 0 | Rejected -> 1 | Malformed -> 2 | Undecided -> 3

exception Stop of verdict * string

let stop verdict format = Printf.ksprintf (fun message -> raise (Stop (verdict, message))) format

(* Runs [read], which is about the file at [path]. *)
let reading path read =
  let after_path cause = String.trim (List.hd (List.rev (String.split_on_char ':' cause))) in
  try read () with
  | Sys_error cause -> stop Malformed "error: cannot read %S: %s" path (String.escaped (after_path cause))
  | Json.Malformed ("", cause) -> stop Malformed "error: %S: %s" path cause
  | Json.Malformed (place, cause) -> stop Malformed "error: %S: at %s: %s" path place cause

let format value =
  match Json.string value with
  | "kesu-certificate/1" -> 1
  | "kesu-certificate/2" -> 2
  | "kesu-certificate/3" -> 3
  | "kesu-certificate/4" -> 4
  | "kesu-certificate/5" -> 5
  | other -> Json.fail "unknown format %S" other

(* The digest is not compared: the evidence is checked against this very instance. *)
let certificate instance text =
  let members = Json.members [ "format"; "claim"; "sha256"; "evidence" ] (Json.parse text) in
  let format = Json.required members "format" format in
  ignore (Json.required members "sha256" Json.string);
  let words () = Json.required members "evidence" (Claim.words instance) in
  (format, Json.required members "claim" Claim.read words, members)

(* Above kesu's own limit on an automaton. *)
let most_size = 1e9

let prepare (instance : Instance.t) narrowing =
  let prepared =
    match Lazy.force instance.instance with
    | Regex (regex, _) when Formal.size regex > most_size -> None
    | instance -> Proved.kesu_audit.prepare instance narrowing
  in
  match prepared with Some prepared -> prepared | None -> stop Undecided "undecided: the automaton is too large"

(* The size of Σ, by the function that the checker itself uses. *)
let letter_count (prepared : Proved.prepared) = List.length (Proved.sigma_of prepared.useful)

(* The theorem's Σ would add such a letter to those given, which is not what the file says. *)
let refuse_if_alphabet_lacks (instance : Instance.t) prepared given =
  let unnarrowed = if instance.narrowing = Proved.whole then prepared else prepare instance Proved.whole in
  if letter_count unnarrowed > given then Json.fail "`alphabet` lacks a letter of an accepted word"

(* The check of a suite goes through its sequences one by one, to a depth of k. It is not begun if they
   could number over 2^35, which as bits would fill the 4 GiB that kesu takes by default. *)
let refuse_if_vast letters k =
  let length = float_of_string (Number.to_string k) in
  if length > 2. ** 24. || float letters ** length > 2. ** 35. then
    stop Undecided "undecided: the sequences of up to %s out of %d letters are too many for the memory" (Number.to_string k) letters

let proved (instance : Instance.t) (claim : Proved.claim) letters =
  let line heading text = Printf.sprintf "\n  %-10s %s" heading text in
  let satisfiable yes = line "formula" (if yes then "satisfiable" else "unsatisfiable") in
  let lines =
    [
      Some (line "letters" (string_of_int letters));
      (match claim with Suite (_, words) -> Some (line "runs" (string_of_int (List.length words))) | _ -> None);
      Option.map (fun _ -> line "only" "the letters that the instance lists") instance.narrowing.only;
      Option.map (fun most -> line "length" ("at most " ^ Number.to_string most)) instance.narrowing.longest;
      Option.bind instance.formula (fun _ -> Option.map satisfiable (Proved.tells claim));
    ]
  in
  (Accepted, "proved: " ^ Claim.to_string claim ^ String.concat "" (List.filter_map Fun.id lines))

(* Whether the formula itself shows the claim. *)
let has_short_cut (clauses, cnf) (claim : Proved.claim) members =
  match (claim, Json.required members "evidence" (Short_cut.find clauses)) with
  | Answer (Some_word, Npos XH, yes), Some evidence -> Proved.kesu_audit.decide cnf evidence = Some yes
  | _ | (exception Json.Malformed _) -> false

let audit contents instance_path certificate_path =
  let instance = reading instance_path (fun () -> Instance.read (contents instance_path)) in
  let format, claim, members = reading certificate_path (fun () -> certificate instance (contents certificate_path)) in
  match instance.formula with
  | Some formula when has_short_cut formula claim members -> proved instance claim (List.length (fst formula))
  | _ ->
    let prepared = prepare instance instance.narrowing in
    reading instance_path (fun () -> Option.iter (refuse_if_alphabet_lacks instance prepared) instance.given);
    let evidence, flaw =
      reading certificate_path (fun () -> Json.required members "evidence" (Evidence.read instance prepared.built ~format))
    in
    let letters = letter_count prepared in
    (match claim with Suite (k, _) -> refuse_if_vast letters k | _ -> ());
    if Proved.kesu_audit.audit prepared claim evidence then proved instance claim letters
    else
      let why = Option.value !flaw ~default:"`kesu check` says why" in
      (Rejected, Printf.sprintf "rejected: the evidence does not show \"%s\"; %s" (Claim.to_string claim) why)

(* The verdict and its text. [contents] gives the text of a file by its path. *)
let judge contents instance_path certificate_path =
  try audit contents instance_path certificate_path with
  | Stop (verdict, message) -> (verdict, message)
  | Stack_overflow -> (Undecided, "undecided: out of stack; try again after `ulimit -s unlimited`")
  | Out_of_memory -> (Undecided, "undecided: out of memory")
